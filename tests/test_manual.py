"""The manual's commands and snippets run, its links lead somewhere, and it names every case key."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest
from support import ROOT, command

import megafloat
from megafloat.case.messages import table_in
from megafloat.case.schema.case import CaseTables
from megafloat.case.schema.craft import CRAFT
from megafloat.case.schema.optimise import OptimiseTables
from megafloat.case.schema.sweep import SweepTables

PAGES = {page: page.read_text("utf-8") for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}


def run_commands(block):
    """All but the installs and the benchmarks. The runway takes minutes, so it is checked here and run in bench/speed.py."""
    for line in re.findall(r"(?m)(?:^|\.venv/bin/)megafloat ([^#\n]*)", block):
        arguments, _, target = line.replace("run runway-1ac", "check runway-1ac").partition(" > ")
        process = command(*shlex.split(arguments))
        assert process.returncode == 0, process.stderr
        if target:
            Path(target.strip()).write_text(process.stdout, "utf-8")
        yield process.stdout


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if "```" in text], ids=lambda page: page.name)
def test_the_blocks_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "meshes", "meshes")
    printed = ""
    for kind, block in re.findall(r"(?s)```(\w+)\n(.*?)```", PAGES[page]):
        if kind == "sh":
            printed = "".join(run_commands(block))
        elif kind == "text":
            assert block.strip() in printed
        elif kind == "python":
            code = compile(block, page.name, "exec")
            if "SLURMCluster" not in block:
                exec(code, {})
        elif named := re.match(r"# (\S+\.toml)\n", block):
            Path(named[1]).write_text(block, "utf-8")
        else:
            runway = tomllib.loads(command("examples", "runway-1ac").stdout)
            megafloat.build_case(runway | tomllib.loads(block))


def test_every_link_leads_somewhere():
    for page, text in PAGES.items():
        for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            target = (page.parent / file).resolve() if file else page
            assert target.is_file(), (page.name, file)
            titles = re.findall(r"(?m)^#+ (.*)", PAGES.get(target, ""))
            assert not anchor or anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles], anchor


def keys_of(table):
    for name, field in table.model_fields.items():
        yield name
        yield from keys_of(inner) if (inner := table_in(field.annotation)) else ()


def test_every_case_key_and_public_name_is_explained():
    quoted = " ".join(re.findall(r"`+([^`]+)`+", " ".join(PAGES.values())))
    names = {key for table in (CaseTables, SweepTables, OptimiseTables, *CRAFT.values()) for key in keys_of(table)}
    assert (names | set(megafloat.__all__)) - set(re.findall(r"\w+", quoted)) == set()
