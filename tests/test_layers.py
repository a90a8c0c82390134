import ast
from pathlib import Path

import hybridcli

PACKAGE = Path(hybridcli.__file__).parent
BASE = ["arrays", "errors", "notes", "setting", "spreadsheet", "version"]
STAGES = ["archive", "models", "cycles", "hydraulics", "detection", "diagnosis", "health"]
STAGES += ["evaluation", "alerts", "results", "report"]
ORDER = [*BASE, *STAGES, "simulation", "pipeline", "api", "cli", "__init__", "__main__"]


def imports():
    """Each (layer, module that it imports)."""
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom):
                yield layer, node.module
            elif isinstance(node, ast.Import):
                yield from ((layer, alias.name) for alias in node.names)


def test_nothing_imports_from_a_later_stage():
    ours = {(layer, m.split(".")[1]) for layer, m in imports() if m.startswith("hybridcli.")}
    assert ("pipeline", "archive") in ours
    assert {(a, b) for a, b in ours if ORDER.index(b) > ORDER.index(a)} == set()


def test_models_are_pure_numerics():
    used = {module for layer, module in imports() if layer == "models"}
    assert "numpy" in used
    assert not {module.split(".")[0] for module in used} & {"pandas", "pyarrow", "click", "rich"}
    assert not used & {f"hybridcli.{stage}" for stage in STAGES if stage != "models"}
