import json
import os
from pathlib import Path

import pytest

from plan_cnot.cli.main import main
from tests.qasm_samples import HEAD_2


def test_a_name_that_is_not_utf8_is_shown_escaped(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name, graph, shown = os.fsdecode(b"caf\xe9.qasm"), os.fsdecode(b"\xff.txt"), r"caf\xe9.qasm"
    try:
        Path(name).write_text(HEAD_2 + "cx q[0],q[1];")
    except OSError:
        pytest.skip("this file system takes only UTF-8")
    Path(graph).write_text("0 1\n1 2\n")
    flags = ["--coupling", graph, "--heuristic", "--jobs", "1", "-q"]
    for report in ("report.html", "report.json"):
        assert main(["optimize", name, "-o", "out", "--report", report, *flags]) == 0
    assert shown in Path("report.html").read_text()
    facts = json.loads(Path("report.json").read_text())
    assert (facts["input"], facts["options"]["coupling"]) == (shown, r"\xff.txt")
    assert main(["batch", name, "-o", "batch", *flags]) == 0
    assert shown in Path("batch/results.csv").read_text()
    assert main(["export", name, "-o", "problems", "-q"]) == 0
    assert json.loads(Path("problems/manifest.json").read_text())["name"] == shown
    assert main(["verify", name, name, "--coupling", "line-2"]) == 0
