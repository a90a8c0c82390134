"""Keeps the manual true. To rewrite the command reference: python -m tests.test_docs"""

import re
import shlex
import shutil
from pathlib import Path

import click
import pytest

import hybridcli
from hybridcli.cli.main import cli
from tests.command import OUT, headloss, summary, table

ROOT = Path(__file__).resolve().parents[1]
DOCS = sorted((ROOT / "docs").glob("*.md"))
PAGES = [*(ROOT / f"{name}.md" for name in ("README", "CONTRIBUTING", "CHANGELOG")), *DOCS]
COMMANDS = ROOT / "docs/commands.md"
MARK = "<!-- The rest is written from the commands' own help: python -m tests.test_docs -->\n"


def reference():
    """Each command, and each option once with the commands that take it."""
    lines, options = ["", "## Commands"], {}
    for name, command in cli.commands.items():
        context = click.Context(command, info_name=name)
        usage = " ".join([name, *command.collect_usage_pieces(context)[1:]])
        text, _, examples = command.help.partition("\b")
        lines += ["", f"`{usage}`: {' '.join(text.split())}", ""]
        lines.append("    " + examples.strip().splitlines()[-1].strip())
        for param in command.params:
            if isinstance(param, click.Option):
                options.setdefault(param.get_help_record(context), []).append(name)
    groups = {}
    for (usage, meaning), names in options.items():
        flags = re.sub(r" (TEXT|FLOAT|INTEGER)$", "", usage)
        groups.setdefault(", ".join(names), []).append(f"- `{flags}`: {' '.join(meaning.split())}")
    lines += ["", "## Options"]
    for names, entries in groups.items():
        lines += ["", f"For **{names}**:", "", *entries]
    return "\n".join(lines) + "\n"


def test_the_command_reference_is_current():
    assert COMMANDS.read_text("utf-8").partition(MARK)[2] == reference()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in DOCS if f"docs/{page.name}" not in readme] == []


def test_the_python_page_runs_and_names_the_whole_interface(monkeypatch):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs/python.md").read_text("utf-8")
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, {})
    assert all(name in page and getattr(hybridcli, name) for name in hybridcli.__all__)


def test_the_code_names_only_pages_that_exist():
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "hybridcli").rglob("*.py"))
    named = set(re.findall(r"docs/(\w+\.md)", sources))
    assert named
    assert named <= {page.name for page in DOCS}


@pytest.fixture
def beside_the_sample(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data/pumps", tmp_path / "sample_data/pumps")
    monkeypatch.chdir(tmp_path)


def test_the_worked_example_prints_what_it_shows(beside_the_sample):
    page = (ROOT / "docs/example.md").read_text("utf-8")
    steps = re.findall(r"(?s)```sh\nheadloss (.*?)\n```\n(?:\n```text\n(.*?)```)?", page)
    assert len(steps) == page.count("```sh")
    for command, shown in steps:
        printed = headloss(*shlex.split(command)).stdout
        # A forecast's minute can tip with another platform's arithmetic.
        shown, printed = (re.sub(r":\d\d (?=-\d)", " ", text) for text in (shown, printed))
        assert [line for line in shown.splitlines() if line not in printed] == []
    assert (OUT / "auto/report.html").exists()


def test_the_demo_shows_each_ailment_and_the_results_page_names_all_it_writes(beside_the_sample):
    keys = summary("run", "--config", ROOT / "configs/demo.toml")
    tables = {path.name: table(path.relative_to(OUT)) for path in OUT.rglob("*.csv")}
    trends = tables["filters.csv"].set_index("filter")["clean_bed_trend"]
    ailing = table("ailing.csv", "sample_data/pumps").set_index("filter")["ailment"]
    expected = ailing.map({"fouling": "rising", "media loss": "falling"})
    assert trends[trends != "steady"].to_dict() == expected.to_dict()
    assert "breakthrough" in set(tables["events.csv"]["looks_like"])
    assert tables["filters.csv"]["poor_washes"].any()

    page = (ROOT / "docs/results.md").read_text("utf-8")
    names = [*keys, *(column for one in tables.values() for column in one)]
    assert [name for name in names if f"`{name}`" not in page] == []


if __name__ == "__main__":
    head = COMMANDS.read_text("utf-8").partition(MARK)[0]
    COMMANDS.write_text(head + MARK + reference(), "utf-8")
