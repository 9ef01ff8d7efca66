import sys
import threading
from types import SimpleNamespace

import pytest

import plan_cnot
from cnot_core.device_weights import weights_of
from plan_cnot.report.progress import ProgressSession
from plan_cnot.run.session import Session
from plan_cnot.run.settings import CompileSettings
from tests.fake_devices import line, target_with

CIRCUIT = 'include "qelib1.inc"; qreg q[2]; cx q[0],q[1]; cx q[1],q[0]; cx q[1],q[0];'


@pytest.mark.parametrize(
    ("solve", "unit"),
    [
        (plan_cnot.compile, "two-qubit gates"),
        (plan_cnot.optimize, "CNOTs"),
        (plan_cnot.synthesize, "CNOTs"),
    ],
)
def test_progress_is_said_only_if_it_is_asked_for(solve, unit, capsys):
    solve(CIRCUIT, effort="fast", jobs=1)
    assert capsys.readouterr() == ("", "")
    solve(CIRCUIT, effort="fast", jobs=1, progress=True)
    out, err = capsys.readouterr()
    assert not out and err.endswith(f"3 -> 1 {unit}\n")


def test_a_notebook_gets_one_bar_which_goes_at_the_end(monkeypatch, capsys):
    drawn = []

    def display(bundle, **_):
        drawn.append(bundle["text/html"])
        return SimpleNamespace(update=display)

    shell, displays = SimpleNamespace(kernel=object()), SimpleNamespace(display=display)
    ipython = SimpleNamespace(get_ipython=lambda: shell, display=displays)
    monkeypatch.setitem(sys.modules, "IPython", ipython)
    threads = set(threading.enumerate())
    plan_cnot.optimize(CIRCUIT, effort="fast", jobs=1, progress=True)
    assert "<progress" in drawn[0] and "3 CNOTs" in drawn[0] and drawn[-1] == ""
    assert set(threading.enumerate()) <= threads and "planning" not in capsys.readouterr().err


def test_by_error_the_searchs_figures_are_called_rough_and_kept_apart(capsys):
    settings, session = CompileSettings(coupling=target_with(2, line(2))), ProgressSession()
    halving = round(0.693147 / weights_of(settings.device).unit)
    session.improved(2 * halving)
    with session.searching(settings, 0) as budget:
        budget.on_improvement(halving)
    assert capsys.readouterr().err.endswith("success 25.0% -> roughly 50.0%\n")
    assert [cost for _, cost in session.history] == [2 * halving]


def test_the_history_ends_at_the_result():
    session = Session()
    for cost in (9, 7, 4):
        session.improved(cost)
    session.finished(5)
    assert [cost for _, cost in session.history] == [9, 7, 5]
