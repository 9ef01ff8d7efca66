"""Importing Qiskit where the work may be in a pool's thread."""

import sys
import threading
from contextlib import suppress
from importlib import import_module

_loading = threading.Lock()  # so that no thread goes on to import from a half-loaded package


def load_qiskit() -> None:
    """Qiskit 2.6 crashes in new threads once the thread that first imported it has ended.

    So off the main thread, one that never ends imports it.
    """
    if threading.current_thread() is threading.main_thread():
        return
    with _loading:
        if "qiskit" not in sys.modules:
            loaded = threading.Event()
            threading.Thread(target=_load_and_stay, args=(loaded,), daemon=True).start()
            loaded.wait()


def _load_and_stay(loaded: threading.Event) -> None:
    with suppress(Exception):  # the caller's own import will raise it again
        import_module("qiskit")
    loaded.set()
    threading.Event().wait()
