"""The manual against the product: its commands run, its settings are valid, its links resolve."""

import re
import runpy
import shlex
import shutil
import tomllib
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import pytest
import typer

import railcap
from railcap.cli import app
from railcap.readers.study_tables import KNOWN_FILES
from railcap.reporting.shared.language import catalogue
from railcap.settings import Settings
from railcap.tables import TABLES

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
USERS = DOCS / "manual"
TUTORIAL = USERS / "tutorial.md"
TUTORIALS = {"en": TUTORIAL, "cs": USERS / "tutorial-cs.md"}
MANUAL = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
EXAMPLES = sorted(path.parent.name for path in ROOT.glob("data_raw/*/study.toml"))
COMMANDS = typer.main.get_command(app).commands
SERVERS = ("demo", "dashboard", "serve")

FENCE = re.compile(r"^```(\w*) ?(.*)\n((?s:.*?))^```$", re.MULTILINE)


class Block(NamedTuple):
    """A fenced block. A name after its language is the file that it belongs in."""

    language: str
    file: str
    text: str


def read(page):
    return page.read_text(encoding="utf-8")


def blocks(page):
    return [Block(*found) for found in FENCE.findall(read(page))]


def commands(block):
    """The arguments of each `railcap` command in a block."""
    lines = block.text.replace("\\\n", " ").splitlines() if block.language in ("sh", "") else []
    found = (re.match(r"(?:\w+=\S+ |uv run --no-sync )*railcap (.*)", line) for line in lines)
    return [shlex.split(match[1], comments=True) for match in found if match]


def every(select, pages=MANUAL):
    """A test case for each thing that `select` finds in a block."""
    return [
        pytest.param(item, id=f"{page.stem}-{number}")
        for page in pages
        for number, item in enumerate(item for block in blocks(page) for item in select(block))
    ]


def parse(arguments):
    """The parameters as the real command line reads them. Raises on an unknown command or flag."""
    name, *rest = arguments
    return COMMANDS[name].make_context(name, rest).params


def examples_used(text):
    return [name for name in EXAMPLES if f"results/{name}.duckdb" in text]


def on_an_example(block):
    return [
        arguments
        for arguments in commands(block)
        if arguments[0] not in SERVERS
        and (examples_used(arguments[1]) or arguments[1].startswith("data_raw/"))
    ]


def squeezed(text):
    return " ".join(text.split())


@pytest.fixture
def checkout(tmp_path, monkeypatch, example):
    """Works in a folder with the example studies. Gives a function that adds the results named."""
    shutil.copytree(ROOT / "data_raw", tmp_path / "data_raw")
    monkeypatch.chdir(tmp_path)

    def add_results(text):
        Path("results").mkdir()
        for name in examples_used(text):
            shutil.copy(example(name).path, f"results/{name}.duckdb")

    return add_results


def apply_diff(file, diff):
    text, lines = read(file), diff.splitlines()
    for old, new in zip(lines[::2], lines[1::2], strict=True):
        assert text.count(f"\n{old[1:]}") == 1, f"No row of {file} begins with {old[1:]}"
        text = text.replace(f"\n{old[1:]}", f"\n{new[1:]}")
    file.write_text(text, encoding="utf-8")


@pytest.mark.validation
def test_the_tutorial_gives_what_it_shows(checkout, cli, monkeypatch):
    served, printed = [], ""
    monkeypatch.setattr(
        "railcap.cli.serving._open_dashboard", lambda results, *_: served.extend(results)
    )
    for block in blocks(TUTORIAL):
        if block.language == "sh":
            outcomes = [cli(*arguments) for arguments in commands(block)]
            assert [status for status, _ in outcomes] == [0] * len(block.text.splitlines()), (
                outcomes
            )
            printed = squeezed(" ".join(output for _, output in outcomes))
        elif block.language == "text":
            assert [line for line in block.text.splitlines() if squeezed(line) not in printed] == []
        elif block.language == "diff":
            apply_diff(Path(block.file), block.text)
        else:
            Path(block.file).write_text(f"{read(Path(block.file))}\n{block.text}", encoding="utf-8")

    assert served == [Path("results/my-study.duckdb")]
    assert "best" in read(Path("results/report.html"))
    assert Path("results/graph.pdf").read_bytes().startswith(b"%PDF")
    assert Path("results/d24.xlsx").read_bytes().startswith(b"PK")
    with railcap.open_result(served[0]) as result:
        corrected = result.table("links").filter(scenario="nyrany", tracks_source="declared")
    assert corrected["tracks"].to_list() == [2, 2, 2]


def test_the_czech_tutorial_has_the_same_steps_and_exports_in_czech():
    expected = [
        block._replace(text=re.sub(r"(railcap export .*)", r"\1 --lang cs", block.text))
        for block in blocks(TUTORIAL)
    ]
    assert blocks(TUTORIALS["cs"]) == expected


@pytest.mark.parametrize("code", TUTORIALS)
def test_what_a_tutorial_sets_in_bold_is_a_label_in_the_dashboard(code):
    labels = {wordings.get(code) for wordings in catalogue().values()}
    bold = re.findall(r"\*\*(.+?)\*\*", squeezed(read(TUTORIALS[code])))
    assert {label for path in bold for label in path.split(" → ")} - labels == set()


@pytest.mark.parametrize("arguments", every(commands))
def test_a_command_is_one_that_railcap_takes(arguments):
    assert set(parse(arguments)) == {parameter.name for parameter in COMMANDS[arguments[0]].params}


@pytest.mark.validation
@pytest.mark.parametrize(
    "arguments", every(on_an_example, [page for page in MANUAL if page not in TUTORIALS.values()])
)
def test_a_command_on_an_example_runs(arguments, checkout, cli):
    checkout(" ".join(arguments))
    status, printed = cli(*arguments)
    assert status == 0, printed
    assert printed.strip()
    if arguments[0] == "export":
        assert Path(parse(arguments)["to"]).stat().st_size > 0


def programs(block):
    """Python that begins with its imports is a whole program; other blocks are fragments."""
    is_program = block.language == "python" and re.match(r"(import|from) railcap", block.text)
    return [block.text] if is_program and not block.file else []


@pytest.mark.validation
@pytest.mark.parametrize("program", every(programs))
def test_a_python_program_prints_a_table_with_rows(program, checkout, capsys):
    checkout(program)
    exec(program, {})
    assert re.search(r"shape: \([1-9]", capsys.readouterr().out)


def settings(block):
    is_settings = block.language == "toml" and Path(block.file or "study.toml").name == "study.toml"
    return [block.text] if is_settings else []


@pytest.mark.parametrize("text", every(settings))
def test_a_toml_block_is_valid_settings(text):
    given = tomllib.loads(text)
    assert Settings.model_validate(given).model_fields_set == set(given)


@pytest.mark.parametrize("name", COMMANDS)
def test_the_reference_has_just_the_flags_of_each_command(name):
    section = read(USERS / "commands.md").split(f"\n## {name}\n")[1].split("\n## ")[0]
    real = {flag for own in COMMANDS[name].params for flag in (*own.opts, *own.secondary_opts)}
    assert set(re.findall(r"--[a-z][a-z-]*", section)) == {flag for flag in real if flag[0] == "-"}


def test_the_reference_has_the_whole_python_api():
    page = read(USERS / "commands.md")
    assert [name for name in railcap.__all__ if not re.search(rf"\| `{name}[`(]", page)] == []


def test_the_study_page_has_every_file_and_every_table_of_settings():
    page = read(USERS / "study.md")
    files = [f"`{folder}/{stem}." for folder, stems in KNOWN_FILES.items() for stem in stems]
    assert [file for file in files if file not in page] == []
    assert [key for key in Settings.model_fields if not re.search(rf"\| `\[?{key}\b", page)] == []


def test_every_key_of_the_settings_is_described():
    manual = "".join(read(page) for page in MANUAL if page.name != "data-dictionary.md")
    tables = Settings.model_json_schema()["$defs"].values()
    keys = {key for table in tables for key in table.get("properties", ())}
    assert [key for key in sorted(keys) if not re.search(rf"\b{key}\b", manual)] == []


def test_the_data_dictionary_is_current():
    script = runpy.run_path(str(DOCS / "data_dictionary.py"))
    assert read(script["PAGE"]) == script["page"](), "Run `python docs/data_dictionary.py`."


def test_validation_names_tests_that_exist():
    cited = re.findall(r"`([\w/]+/test_\w+\.py)`, `(\w+)`", read(DOCS / "validation.md"))
    assert cited
    for file, name in cited:
        assert re.search(rf"def test_\w*{name}", read(ROOT / "tests" / file)), (file, name)


def test_the_architecture_page_names_code_tables_pages_and_tests_that_exist():
    section = read(DOCS / "architecture.md").split("## Where a feature lives")[1].split("\n## ")[0]
    rows = [line.split("|")[2:6] for line in section.splitlines() if line.startswith("| [")]
    assert rows
    for code, table, page, tests in ([cell.strip(" `") for cell in row] for row in rows):
        assert (ROOT / ("" if code.startswith("sql/") else "pipelines/railcap") / code).exists()
        assert not table or table in TABLES
        assert not page or (ROOT / "dashboards" / "app_pages" / f"{page}.py").exists()
        assert (ROOT / "tests" / tests).exists()


def links(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", read(page)))
    return [target for target in re.findall(r"\]\(([^)\s]+)\)", prose) if "://" not in target]


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", read(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page",
    [*MANUAL, *sorted(ROOT.glob("data_raw/*/README.md"))],
    ids=lambda page: page.relative_to(ROOT).as_posix(),
)
def test_links_resolve(page):
    broken = []
    for link in links(page):
        file, _, anchor = unquote(link).partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


@pytest.mark.parametrize(
    ("index", "folder"), [(ROOT, DOCS), (USERS, USERS)], ids=["docs", "manual"]
)
def test_a_readme_lists_every_page(index, folder):
    listed = {index / link.partition("#")[0] for link in links(index / "README.md")}
    assert set(folder.glob("*.md")) - listed - {index / "README.md"} == set()


def test_the_users_pages_name_no_test_or_source_file():
    inner = re.compile(r"`((?:tests|pipelines|sql|benchmarks)/[^`]*|[\w/]+/\w+\.py)`")
    found = {page.name: inner.findall(read(page)) for page in USERS.glob("*.md")}
    assert {page: files for page, files in found.items() if files} == {}
