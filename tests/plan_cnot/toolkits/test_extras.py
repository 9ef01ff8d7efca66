import importlib
import sys

import pytest


@pytest.mark.parametrize(("module", "package"), [("tket", "pytket"), ("cirq", "cirq")])
def test_a_missing_package_names_its_extra(module, package, monkeypatch):
    for name in [package, *(name for name in sys.modules if name.startswith(f"{package}."))]:
        monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.delitem(sys.modules, f"plan_cnot.toolkits.{module}", raising=False)
    with pytest.raises(ImportError, match=rf"pip install 'plan-cnot\[{package}\]'"):
        importlib.import_module(f"plan_cnot.toolkits.{module}")
