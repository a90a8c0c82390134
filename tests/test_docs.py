"""Keeps the manual true. To rewrite the command reference: python -m tests.test_docs"""

import re
from pathlib import Path

import click
import pytest

import hybridcli
from hybridcli.cli.main import cli

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = ROOT / "docs/commands.md"
MARK = "<!-- The rest is written from the commands' own help: python -m tests.test_docs -->\n"


def reference():
    """Each command, and each option once with the commands that take it."""
    lines, options = ["", "## Commands"], {}
    for name, command in cli.commands.items():
        context = click.Context(command, info_name=f"headloss {name}")
        usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
        text, _, examples = command.help.partition("\b")
        lines += ["", f"### {name}", "", f"`{usage}`", "", " ".join(text.split()), "", "```sh"]
        lines += [*(line.strip() for line in examples.strip().splitlines()), "```"]
        for param in command.params:
            if isinstance(param, click.Option):
                options.setdefault(param.get_help_record(context), []).append(name)
    groups = {}
    for record, names in options.items():
        groups.setdefault(", ".join(names), []).append(record)
    lines += ["", "## Options"]
    for names, records in groups.items():
        lines += ["", f"For {names}:", "", "| Option | Meaning |", "|---|---|"]
        for flag, meaning in records:
            cells = f"`{flag}`", " ".join(meaning.split())
            lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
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
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_python_page_runs_and_names_the_whole_interface(monkeypatch):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs/python.md").read_text("utf-8")
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, {})
    assert all(name in page and getattr(hybridcli, name) for name in hybridcli.__all__)


if __name__ == "__main__":
    head = COMMANDS.read_text("utf-8").partition(MARK)[0]
    COMMANDS.write_text(head + MARK + reference(), "utf-8")
