import pytest

from plan_cnot.compiler import pipeline
from plan_cnot.run import settings


@pytest.fixture(autouse=True)
def little_work(monkeypatch, request):
    """For all but every third seed, `fast` runs each stage of the normal effort too."""
    monkeypatch.setitem(settings.EFFORTS, "fast", 0.003)
    parameters = getattr(request.node, "callspec", None)
    if not (parameters and parameters.params.get("seed", 0) % 3 == 2):
        monkeypatch.setattr(pipeline, "_HURRIED", 0)
