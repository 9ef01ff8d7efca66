"""Take two-qubit gates out of quantum circuits by planning."""

import lazy_loader

from plan_cnot.version import __version__ as __version__

# Names load on first use, since `--help` and every Qiskit `transpile` import this module.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
