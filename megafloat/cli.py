"""The command line. Each command imports the numerics itself, so that --help answers at once."""

import atexit
import gc
import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import megafloat
from megafloat import examples as shipped
from megafloat.errors import InputError, SolverError

if TYPE_CHECKING:
    import xarray

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

CaseName = Annotated[str, typer.Argument(metavar="CASE", help="A TOML case file, or the name of an example.")]
Strict = Annotated[
    bool,
    typer.Option("--strict", help="Exit with 3 on FAIL, INCOMPLETE or MARGINAL. With no limit to check, exit with 0."),
]
Backend = Annotated[str, typer.Option(metavar="NAME", help="auto, cpu, cuda or reference.")]
Memory = Annotated[str | None, typer.Option(metavar="SIZE", help="The most memory to use, such as 8GB.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Start local workers, one for each GPU.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Join a running Dask cluster.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace another case's results in DIR.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Write no report.html, and so no pictures.")]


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
    case: CaseName,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="Where to write. [default: CASE-results]")
    ] = None,
    backend: Backend = "auto",
    memory: Memory = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
    reuse: Annotated[
        Path | None, typer.Option(metavar="OTHER_DIR", help="Take the panel solves that still hold from another run.")
    ] = None,
    strict: Strict = False,
    no_report: NoReport = False,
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
        reuse=reuse,
        progress=True,
        report=not no_report,
    )

    _conclude({"": results}, folder / ("summary.json" if no_report else "report.html"), strict)


@app.command()
def optimise(
    case: CaseName,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="Where to write. [default: CASE-optimised]")
    ] = None,
    backend: Backend = "auto",
    memory: Memory = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
    strict: Strict = False,
    no_report: NoReport = False,
) -> None:
    """Find the lightest design that passes, and write best.toml beside its results."""
    from megafloat.results.sizing import sizing_of

    loaded = megafloat.load_case(case)
    folder = output or Path(f"{loaded.path.stem}-optimised")
    results = megafloat.optimise(
        loaded,
        folder,
        backend=backend,
        memory=memory,
        workers=workers,
        scheduler=scheduler,
        overwrite=overwrite,
        progress=True,
        report=not no_report,
    )
    sizing = sizing_of(results)
    assert sizing
    print(*sizing.sentences(), f"Case: {folder / 'best.toml'}", sep="\n")
    _conclude({"": results}, folder / ("summary.json" if no_report else "report.html"), strict)


def _conclude(runs: "dict[str, xarray.Dataset]", page: Path, strict: bool) -> None:
    from megafloat.results.main_figures import main_figures
    from megafloat.results.summary import summarise

    failed, summaries = False, {name: summarise(results) for name, results in runs.items()}
    for warning in dict.fromkeys(warning for summary in summaries.values() for warning in summary["warnings"]):
        print(f"Warning: {warning}", file=sys.stderr)
    for name, summary in summaries.items():
        for each in summary.get("variants", [summary]):
            label, found = each.get("value", name), each.get("verdict")
            outcome = f"{found['status'].upper()}. {found['sentence']}" if found else "Solved."
            print(f"{label}: {outcome}" if label else outcome)
            lines = []
            if not found or found["status"] == "unchecked":
                lines = main_figures(
                    megafloat.open_results(page.parent / each["folder"]) if "folder" in each else runs[name]
                )
            elif found["status"] != "pass":
                failed = True
                lines = found["reasons"]
            for line in lines:
                print(f"  - {line}")
    print(f"{'Report' if page.suffix == '.html' else 'Summary'}: {page}")
    if strict and failed:
        raise typer.Exit(3)


@app.command()
def report(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="A finished run's folder, or several to compare.")
    ],
    storms: Annotated[
        Path | None, typer.Option(metavar="FILE", help="New seas and checks: a table of sea states, or TOML.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Where to write. [default: DIR; for several, here]"),
    ] = None,
    strict: Strict = False,
) -> None:
    """Make the statistics and the report again from stored results, with no new solve."""
    from megafloat.api import write_report
    from megafloat.execution.progress import Progress

    with Progress(quiet=False).waiting("The statistics and the report"):
        runs, page = write_report(folders, storms, output)
    _conclude(runs, page, strict)


@app.command()
def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A finished run's folder.")],
    to: Annotated[str, typer.Option(metavar="FORMAT", help="openfast, wecsim, retardation, wamit, vtk or csv.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="Where to write. [default: DIR/FORMAT]")
    ] = None,
    omega: Annotated[
        float | None, typer.Option(help="For vtk: the wave's frequency. The nearest solved one is taken.")
    ] = None,
    heading: Annotated[
        float | None, typer.Option(help="For vtk: its heading. For openfast: that of the mean drift.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace files that no export wrote.")] = False,
) -> None:
    """Write stored results for time-domain programs, as WAMIT files, for ParaView, or as CSV tables."""
    from megafloat.api import export_with_notes
    from megafloat.execution.progress import Progress

    home = folder if folder.is_dir() else folder.parent
    with Progress(quiet=False).waiting("The export"):
        files, notes = export_with_notes(
            megafloat.open_results(folder),
            output or home / to,
            to,
            omega,
            heading,
            overwrite,
            [home.resolve().parent, home],
        )
    print(*files, sep="\n")
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)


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

    from megafloat.execution.progress import Progress
    from megafloat.study import inspection

    keys = {"scale": scale, "offset": offset, "mirror": mirror}
    with Progress(quiet=False).waiting("The mesh and the dry modes"):
        findings, hull = inspection.inspect(
            Path(target), memory, {key: value for key, value in keys.items() if value is not None}
        )
    if picture:
        from megafloat.files.atomic import write_atomically
        from megafloat.report.hull import hull_png

        if not hull:
            raise InputError("--picture: a craft has no mesh to draw. Leave it out.")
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
            print(f"{each:<20}{tomllib.loads(shipped.path(each).read_text('utf-8'))['title']}")
    elif name in shipped.names():
        print(shipped.path(name).read_text("utf-8"), end="")
    else:
        raise InputError(f"There is no example {name!r}. The examples are {', '.join(shipped.names())}.")


@app.command()
def doctor() -> None:
    """Say which back ends work here, each checked against the reference."""
    from megafloat.execution.backend_choice import examine

    failed = False
    for works, line in examine():
        print(line, flush=True)
        failed |= works is False
    raise typer.Exit(2 if failed else 0)


def main() -> None:
    atexit.register(gc.freeze)  # or Python would spend a tenth of a small run collecting its modules at the exit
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
