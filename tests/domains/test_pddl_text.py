import pddl
import pytest

from cnot_core.cost import Metric
from cnot_core.task import MatrixTask
from domains.pddl_text import FOLDER, domain_files, task_text


def test_the_domain_files_are_current():
    on_disk = {path.name: path.read_text() for path in FOLDER.iterdir()}
    assert on_disk == domain_files(), "run python -m domains.pddl_text"


@pytest.mark.parametrize("name", ["cnot-depth-permuted", "circuit-example"])
def test_the_pddl_package_reads_them(name):
    assert "cnot" in {action.name for action in pddl.parse_domain(FOLDER / f"{name}.pddl").actions}


@pytest.mark.parametrize("strips", [False, True])
def test_a_domain_depends_on_neither_size_nor_matrix(strips):
    expected = (FOLDER / f"cnot-{'strips-' * strips}depth-permuted.pddl").read_text()
    for rows, permute in [((1,), True), ((3, 2, 5), False), ((3, 2, 5), True)]:
        task = MatrixTask(rows, permute=permute, metric=Metric.DEPTH)
        assert task_text(task, strips=strips, can_match=True).domain == expected


def test_strips_is_plain():
    text = (FOLDER / "cnot-strips-depth-permuted.pddl").read_text()
    assert "(:requirements :strips :typing :action-costs)" in text
    assert "forall" not in text and "when" not in text
