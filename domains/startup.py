"""Starting unified-planning without ConfigSpace, which takes a second to load SciPy."""

import sys
from importlib import import_module
from types import ModuleType


def start_quickly() -> None:
    """It goes on holding the stand-in, so only our own processes may call this."""
    if "ConfigSpace" not in sys.modules:
        sys.modules["ConfigSpace"] = stand_in = ModuleType("ConfigSpace")
        vars(stand_in).update(ConfigurationSpace=object)
        try:
            import_module("unified_planning.engines")
        finally:
            del sys.modules["ConfigSpace"]
