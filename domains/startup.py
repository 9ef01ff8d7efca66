"""Starting unified-planning without the seconds that it spends on libraries we never use.

Stand-ins take their place while it loads, and it goes on holding them. So only the owner of a
process may call this: our workers and our command, never the API in a user's program.
Another release might use those libraries at any later moment, so it gets the real ones.
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

_PACKAGE = "unified_planning"
_TESTED_RELEASE = "1.3.0"
# By module, the names that unified-planning reads from it while it loads.
_StandIns = dict[str, dict[str, Any]]
_TO_RUN_PLANNERS: _StandIns = {"ConfigSpace": {"ConfigurationSpace": object}}  # it loads SciPy
_TO_BUILD_PROBLEMS: _StandIns = {
    "networkx": {"DiGraph": object},
    f"{_PACKAGE}.engines": {"Factory": lambda environment: None},
}


def start_quickly(*, engines: bool = True) -> None:
    """Without `engines`, this process can build problems but never plan, validate or write them.

    Does nothing once unified-planning is loaded. If the stand-ins fail, it loads as usual later.
    """
    if f"{_PACKAGE}.model" in sys.modules or not _is_tested_release():
        return
    wanted = _TO_RUN_PLANNERS if engines else _TO_BUILD_PROBLEMS
    stand_ins = {name: ModuleType(name) for name in wanted if name not in sys.modules}
    for name, module in stand_ins.items():
        vars(module).update(wanted[name])
    sys.modules.update(stand_ins)
    try:
        # Installed planners load later, with the first problem, and get the real libraries.
        vars(import_module(_PACKAGE))["engines"] = import_module(f"{_PACKAGE}.engines")
        if not engines:
            import_module(f"{_PACKAGE}.model").Problem()  # the first one loads all the rest
    except Exception:  # a patched copy may want more of them
        for name in [name for name in sys.modules if name.partition(".")[0] == _PACKAGE]:
            del sys.modules[name]
    finally:
        for name in stand_ins:
            sys.modules.pop(name, None)


def _is_tested_release() -> bool:
    """Loading importlib.metadata would take a third as long as the start itself."""
    origin = getattr(find_spec(_PACKAGE), "origin", None)
    record = f"{_PACKAGE}-{_TESTED_RELEASE}.dist-info"
    return origin is not None and Path(origin).parent.with_name(record).is_dir()
