from planning.warm_up import compile_kernels
from problem_gen.budget import Budget, all_cores


def pytest_sessionstart(session):
    """Compile once, before parallel workers would each do it."""
    if not hasattr(session.config, "workerinput"):
        compile_kernels(Budget(jobs=all_cores()))
