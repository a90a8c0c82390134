import ast
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import hybridcli

PACKAGE = Path(hybridcli.__file__).parent
BASE = ["arrays", "cores", "errors", "notes", "setting", "spreadsheet", "version"]
STAGES = ["archive", "models", "cycles", "hydraulics", "detection", "diagnosis", "health"]
STAGES += ["evaluation", "alerts", "results", "report"]
ORDER = [*BASE, *STAGES, "simulation", "pipeline", "api", "cli", "__init__", "__main__"]


MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): (
        ast.parse(path.read_bytes())
    )
    for path in PACKAGE.rglob("*.py")
}


def imported_by(module):
    """All that it imports, inside a function too."""
    for node in ast.walk(MODULES[module]):
        if isinstance(node, ast.ImportFrom):
            for name in (f"{node.module}.{alias.name}" for alias in node.names):
                yield name if name in MODULES else node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


IMPORTS = {module: set(imported_by(module)) for module in MODULES}
OURS = {module: used & MODULES.keys() for module, used in IMPORTS.items()}


def layer(module):
    return [*module.split("."), "__init__"][1]


def test_nothing_imports_from_a_later_stage_or_from_the_root():
    pairs = {(layer(module), layer(other)) for module, used in OURS.items() for other in used}
    assert ("pipeline", "archive") in pairs
    assert {(a, b) for a, b in pairs if ORDER.index(b) > ORDER.index(a)} == set()


def test_no_modules_import_each_other():
    assert len(list(TopologicalSorter(OURS).static_order())) == len(MODULES)  # Or CycleError.


def test_models_are_pure_numerics():
    used = {other for module in MODULES if layer(module) == "models" for other in IMPORTS[module]}
    assert "numpy" in used
    assert not {module.split(".")[0] for module in used} & {"pandas", "pyarrow", "click", "rich"}
    assert not {layer(module) for module in used & MODULES.keys()} & set(STAGES) - {"models"}


def test_a_class_name_means_one_thing():
    homes = defaultdict(list)
    for module, tree in MODULES.items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(module)
    assert "Plant" in homes
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}
