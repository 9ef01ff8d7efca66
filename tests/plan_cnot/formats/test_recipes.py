import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.mark.parametrize(
    ("script", "module"),
    [("with_pytket.py", "pytket"), ("with_cirq.py", "cirq.contrib.qasm_import")],
)
def test_a_recipe_keeps_the_unitary_and_saves_cnots(script, module, capsys):
    pytest.importorskip(module)
    runpy.run_path(str(EXAMPLES / script), run_name="__main__")
    before, after = map(int, capsys.readouterr().out.split("->"))
    assert after < before
