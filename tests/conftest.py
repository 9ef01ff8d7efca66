from cnot_core.budget import Budget, all_cores
from planning.warm_up import compile_kernels


def pytest_sessionstart(session):
    """Compile once, before parallel workers would each do it."""
    if not hasattr(session.config, "workerinput"):
        compile_kernels(Budget(jobs=all_cores()))
