"""The rules of the layout that `lint-imports` cannot hold."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

ROOT = Path(__file__).parents[1]
PACKAGES = ("asktell", "bridge", "problems")
NO_PUBLIC_WAY = {
    "bridge/cli/pool.py": {"_exit"},
    "asktell/adapters/optuna_trials.py": {"_storage", "_study_id", "_trial_id"},
    "asktell/running/executors.py": {"_client", "_max_workers"},
}
"""Names of `os`, Optuna, Dask and `concurrent.futures`."""


def test_no_modules_import_one_another_in_a_circle():
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "asktell.optimizer" in TopologicalSorter(imports).static_order()  # or a CycleError


def is_own(node):
    return ast.unparse(node) in ("self", "cls", "super()")


def defined(tree):
    for node in ast.walk(tree):
        match node:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                yield name
            case ast.Name(id=name, ctx=ast.Store()):
                yield name
            case ast.Attribute(value=owner, attr=name, ctx=ast.Store()) if is_own(owner):
                yield name


def reached_for(tree, package, names):
    """The private names that `tree` takes from outside `package`, which defines `names`."""
    found = set()
    for node in ast.walk(tree):
        match node:
            case ast.ImportFrom(module=str(module), level=0):
                if package not in (module, module.rpartition(".")[0]):
                    found |= {*module.split(".")[1:], *(alias.name for alias in node.names)}
            case ast.Attribute(value=owner, attr=name) | ast.Call(
                ast.Name("getattr" | "setattr"), [owner, ast.Constant(str(name)), *_]
            ) if not is_own(owner) and name not in names:
                found.add(name)
    named_tuple = {"_asdict", "_fields", "_make", "_replace"}
    return {name for name in found if name[0] == "_" and name[-1] != "_"} - named_tuple


def test_no_package_reaches_for_the_private_names_of_another():
    files = [file.relative_to(ROOT) for name in PACKAGES for file in (ROOT / name).rglob("*.py")]
    found = {}
    for folder in {file.parent for file in files}:
        trees = {f: ast.parse((ROOT / f).read_bytes()) for f in files if f.parent == folder}
        names = {name for tree in trees.values() for name in defined(tree)}
        for file, tree in trees.items():
            if private := reached_for(tree, ".".join(folder.parts), names):
                found[file.as_posix()] = private
    assert found == NO_PUBLIC_WAY
