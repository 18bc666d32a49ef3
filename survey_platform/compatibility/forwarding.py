"""Forwards imports of the modules and names that `moved.txt` lists to where they are now."""

import pkgutil
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

_LINES = Path(__file__).with_name("moved.txt").read_text("utf-8").splitlines()
_ROWS = [line.split() for line in _LINES if line and not line.startswith("#")]
_NEW_PATHS = {row[0]: row[1] for row in _ROWS}
_WITHOUT_WARNING = {row[0] for row in _ROWS if row[2:] == ["kept"]}
_OLD_MODULES = {path.partition(":")[0] for path in _NEW_PATHS}


def _forward_names_of(module: ModuleType) -> None:
    """Give the module a `__getattr__`, which Python calls for a name that the module does not have."""
    new_module = _NEW_PATHS.get(module.__name__)

    def find(name: str) -> Any:
        old_path = f"{module.__name__}:{name}"
        if name == "__all__" and new_module:
            renamed = [path.partition(":")[2] for path in _NEW_PATHS if path.startswith(f"{module.__name__}:")]
            return [name for name in [*vars(import_module(new_module)), *renamed] if not name.startswith("_")]
        new_path = _NEW_PATHS.get(old_path)
        # A submodule has a row of its own, and Python imports it after this error.
        is_submodule = f"{module.__name__}.{name}" in _OLD_MODULES
        if new_path is None and (new_module is None or is_submodule or name.startswith("__")):
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        new_path = new_path or f"{new_module}:{name}"
        found = pkgutil.resolve_name(new_path)
        if old_path not in _WITHOUT_WARNING:
            message = f"{old_path} has moved to {new_path}".replace(":", ".")
            warnings.warn(message, DeprecationWarning, stacklevel=2)
        return found

    module.__dict__["__getattr__"] = find


class _RemainingModuleLoader(SourceFileLoader):
    """Loads a module that is still there, but has lost some names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward_names_of(module)


class _RemovedModuleLoader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        _forward_names_of(module)


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in _OLD_MODULES:
            return None
        spec = PathFinder.find_spec(name, path)
        # A folder that only holds old bytecode is found too, and has no origin.
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _RemovedModuleLoader(), is_package=True)
        spec.loader = _RemainingModuleLoader(name, spec.origin)
        return spec


def install() -> None:
    sys.meta_path.insert(0, _Finder())
