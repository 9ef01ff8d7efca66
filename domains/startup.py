"""Starting unified-planning without the seconds that it spends on a library we never use."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any


def _configuration_space(*arguments: Any, **keywords: Any) -> Any:
    return import_module("ConfigSpace").ConfigurationSpace(*arguments, **keywords)


def import_engines() -> None:
    """The first problem needs `unified_planning.engines`, which imports ConfigSpace, and with it
    most of SciPy, for one call. This puts that import off until the call."""
    if "ConfigSpace" in sys.modules or "unified_planning.engines" in sys.modules:
        return
    stand_in = sys.modules["ConfigSpace"] = ModuleType("ConfigSpace")
    vars(stand_in)["ConfigurationSpace"] = _configuration_space
    try:
        import_module("unified_planning.engines")
    finally:
        del sys.modules["ConfigSpace"]
