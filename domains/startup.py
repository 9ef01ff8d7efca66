"""Starting unified-planning in a worker without ConfigSpace, which we never use.

It loads SciPy, for a second and 80 MB in each worker, which short limits do not leave.
"""

import sys
from importlib import import_module
from importlib.metadata import version
from types import ModuleType

_TESTED_RELEASE = "1.3.0"  # any other may need more of ConfigSpace, and gets the real one


def start_quickly() -> None:
    """unified-planning goes on holding the stand-in, so never call this in a user's process."""
    if "unified_planning" not in sys.modules and version("unified-planning") == _TESTED_RELEASE:
        sys.modules["ConfigSpace"] = stand_in = ModuleType("ConfigSpace")
        vars(stand_in).update(ConfigurationSpace=object)
        import_module("unified_planning.engines")
        del sys.modules["ConfigSpace"]
