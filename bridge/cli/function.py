"""Finds the Python function that `asktell work --function` names."""

import atexit
import gc
import importlib
import importlib.util
import sys
from collections.abc import Callable
from importlib.machinery import PathFinder
from operator import attrgetter
from pathlib import Path
from types import ModuleType
from typing import Any

from bridge.core.fingerprints import Parts


def load_function(reference: str) -> Callable[..., Any]:
    """Import `FILE.py:NAME` or `MODULE:NAME` as a script in its folder would.

    Call this after importing all that is needed from `bridge`, whose name may go to the user.
    """
    source, _, name = reference.rpartition(":")
    if not source or not name:
        raise ValueError(f'--function needs FILE.py:NAME or MODULE:NAME, got "{reference}"')
    is_file = source.endswith(".py")
    if is_file and not Path(source).is_file():
        raise ValueError(f"{source}: no such file")
    sys.path.insert(0, str(Path(source).resolve().parent if is_file else Path.cwd()))
    _cede_package_name()
    atexit.unregister(gc.freeze)  # the user's module may leave a file for the collector to flush
    try:
        module = _import_file(Path(source)) if is_file else importlib.import_module(source)
    except (Exception, SystemExit) as error:
        raise ValueError(f"cannot import {source}: {type(error).__name__}: {error}") from error
    try:
        function: Callable[..., Any] = attrgetter(name)(module)
    except AttributeError:
        raise ValueError(f'{source} has no function "{name}"') from None
    if not callable(function):
        raise ValueError(f'"{name}" in {source} is not a function')
    return function


def parts_of_function(reference: str) -> Parts:
    """Of a function that has just been loaded: its name, and its module's file."""
    source, _, name = reference.rpartition(":")
    file = source if source.endswith(".py") else getattr(sys.modules.get(source), "__file__", None)
    files = {Path(file).name: Path(file).absolute()} if file else {}
    return Parts({"the function": f"{list(files)} {name}".encode()}, files, {}, {})


def _cede_package_name() -> None:
    """Let `import bridge` in the user's code find the user's own bridge.py, if there is one."""
    found = PathFinder.find_spec("bridge")
    if found and found.origin not in (None, sys.modules["bridge"].__file__):
        del sys.modules["bridge"]


def _import_file(path: Path) -> ModuleType:
    # A file called random.py, say, must not take the place of a module that is in use.
    name = f"_user_{path.stem}" if path.stem in sys.modules else path.stem
    spec = importlib.util.spec_from_file_location(name, path.resolve())
    assert spec is not None
    assert spec.loader is not None
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
