"""The command line. Each command imports the numerics itself, so that --help answers at once."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

import megafloat
from megafloat import examples as shipped
from megafloat.errors import InputError, SolverError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"megafloat {version('megafloat')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    """Wave loads and storm stresses of very large, elastic floating structures on air cushions."""


@app.command()
def run(
    case: Annotated[str, typer.Argument(metavar="CASE", help="A TOML case file, or the name of an example.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="Where to write. [default: CASE-results]")
    ] = None,
    backend: Annotated[str, typer.Option(metavar="NAME", help="auto, cpu, cuda or reference.")] = "auto",
    memory: Annotated[str | None, typer.Option(metavar="SIZE", help="The most memory to use, such as 8GB.")] = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Start local workers, one for each GPU.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Join a running Dask cluster.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace another case's results in DIR.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 3 unless the check passes.")] = False,
) -> None:
    """Solve a case, and write results.nc, summary.json and report.html."""
    loaded = megafloat.load_case(case)
    folder = output or Path(f"{loaded.path.stem}-results")
    results = megafloat.run(
        loaded,
        folder,
        backend=backend,
        memory=memory,
        workers=workers,
        scheduler=scheduler,
        overwrite=overwrite,
        progress=True,
    )

    from megafloat.design.assessment import verdict
    from megafloat.study.results import warnings_of

    for warning in warnings_of(results):
        print(f"Warning: {warning}", file=sys.stderr)
    found = verdict(results)
    print(f"{found.status.upper()}. {found.sentence()}" if found else "Solved. This case has no stresses to check.")
    print(f"Report: {folder / 'report.html'}")
    if strict and found and found.status in ("fail", "incomplete"):
        raise typer.Exit(3)


@app.command()
def check(
    target: Annotated[
        str, typer.Argument(metavar="CASE_OR_MESH", help="A case file, an example's name, or a mesh file.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the findings as JSON.")] = False,
    picture: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the mesh into a PNG file.")] = None,
    memory: Annotated[str | None, typer.Option(metavar="SIZE", help="Estimate within this much memory.")] = None,
    scale: Annotated[float | None, typer.Option(help="For a mesh: as hull.scale.")] = None,
    offset: Annotated[
        tuple[float, float, float] | None, typer.Option(metavar="X Y Z", help="For a mesh: as hull.offset.")
    ] = None,
    mirror: Annotated[str | None, typer.Option(metavar="x|y|xy", help="For a mesh: as hull.mirror.")] = None,
) -> None:
    """Show the size, hydrostatics, repairs, and an estimate of time and memory. Solves no frequency."""
    import json

    from megafloat.study import inspection

    keys = {"scale": scale, "offset": offset, "mirror": mirror}
    findings, hull = inspection.inspect(
        Path(target), memory, {key: value for key, value in keys.items() if value is not None}
    )
    if picture:
        from megafloat.report.hull import hull_png
        from megafloat.study.store import write_atomically

        if picture.suffix.lower() != ".png":
            raise InputError(f"--picture: {picture} would be a PNG file. End its name with .png.")
        write_atomically(picture, hull_png(hull))
    print(json.dumps(findings, indent=1) if as_json else inspection.as_text(findings))


@app.command()
def examples(name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The one to print.")] = None) -> None:
    """List the examples, or print one to start from."""
    if name is None:
        import tomllib

        for each in shipped.names():
            print(f"{each:<16}{tomllib.loads(shipped.path(each).read_text('utf-8'))['title']}")
    elif name in shipped.names():
        print(shipped.path(name).read_text("utf-8"), end="")
    else:
        raise InputError(f"There is no example {name!r}. The examples are {', '.join(shipped.names())}.")


@app.command()
def doctor() -> None:
    """Say which back ends work here, each checked against the reference."""
    from megafloat.study.doctor import examine

    failed = False
    for works, line in examine():
        print(line, flush=True)
        failed |= works is False
    raise typer.Exit(2 if failed else 0)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        app(prog_name="megafloat")
    except (InputError, SolverError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        print("Error: out of memory. Give a lower --memory; finished frequencies are kept.", file=sys.stderr)
        sys.exit(1)
