"""The manual's examples run, its links lead somewhere, and its recipes work."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from plan_cnot.run.settings import OPTIONS, flag_of

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# Commands that install or test the project, which is done by the time that this runs.
SETTING_UP = re.compile(
    r"^(?:git clone|cd plan-cnot|python3? -m venv|(?:\.|source) \S+/activate|(?:\./)?\.ci/run"
    r"|(?:\S*/|python3? -m )?(?:pip install|pytest)|(?:sudo )?apt)\b.*$",
    re.MULTILINE,
)


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=name_of
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {}  # a page's python blocks build on each other
    for language, code in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            script = SETTING_UP.sub("", code)
            done = subprocess.run(["bash", "-exc", script], capture_output=True, text=True)
            assert done.returncode == 0, done.stderr


def prose_of(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)


def anchors_of(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page", [*PAGES, ROOT / "CHANGELOG.md", ROOT / "CONTRIBUTING.md"], ids=name_of
)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`.*?`", "", prose_of(page))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), f"{path}#{anchor}"


def test_one_table_has_every_option():
    listed = re.findall(r"^\| `(--[a-z-]+)", (ROOT / "docs/options.md").read_text(), re.MULTILINE)
    assert set(listed) - {"--report", "--proof"} == set(map(flag_of, OPTIONS))


def follow(recipe, folder):
    """On a copy of plan_cnot. Each block is for the file that is named before it."""
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "plan_cnot", folder / "plan_cnot", ignore=ignored)
    section = (ROOT / "docs/architecture.md").read_text().split(f"## {recipe}\n")[1]
    steps = re.findall(r"`(\S+)`:\n\n```(py|diff)\n(.*?)```", section.split("\n## ")[0], re.DOTALL)
    for name, language, code in steps:
        path = folder / name
        path.write_text(code if language == "py" else patched(path.read_text(), code))
    return [folder / name for name, _, _ in steps]


def patched(text, diff):
    """A diff has one old line. Imports go before the file's own, and the rest around that line."""
    lines = diff.splitlines(keepends=True)
    (old,) = (line[1:] for line in lines if line.startswith(" "))
    imports = "".join(line[1:] for line in lines if line.startswith("+from "))
    new = "".join(line[1:] for line in lines if not line.startswith("+from "))
    assert text.count(old) == 1
    return text.replace(old, new).replace("\nfrom ", f"\n{imports}from ", 1)


def compiled_in(folder, qasm, *flags):
    argv = [sys.executable, "-m", "plan_cnot", "compile", "-", "--effort=fast", "--jobs=1", *flags]
    env = os.environ | {"PYTHONPATH": str(folder)}
    return subprocess.run(argv, input=qasm, cwd=folder, env=env, capture_output=True, text=True)


HEADER = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3];'


def test_the_recipe_adds_a_start(tmp_path):
    assert len(follow("Adding a start", tmp_path)) == 2
    (tmp_path / "edges.txt").write_text("0 2\n1 2\n")
    qasm = HEADER + "h q[0]; cx q[0],q[1]; t q[1]; cx q[0],q[2];"
    done = compiled_in(tmp_path, qasm, "--coupling=edges.txt", "--report=report.json")
    assert done.returncode == 0, done.stderr
    report = json.loads((tmp_path / "report.json").read_text())
    assert (report["start"], report["initial_layout"]) == ("mirrored", [2, 1, 0])
    result, given = map(QuantumCircuit.from_qasm_str, (done.stdout, qasm))
    assert Operator(result).equiv(given.reverse_bits())


def test_the_recipe_adds_a_pass_that_is_verified(tmp_path):
    the_pass, _, _ = follow("Adding a pass", tmp_path)
    qasm = HEADER + "cx q[0],q[1];" * 3 + "barrier q;" * 3 + "t q[1]; barrier q; cx q[1],q[2];"
    assert compiled_in(ROOT, qasm).stdout.count("barrier") == 4
    done = compiled_in(tmp_path, qasm)
    assert done.returncode == 0, done.stderr
    result, given = map(QuantumCircuit.from_qasm_str, (done.stdout, qasm))
    assert result.count_ops()["barrier"] == 2 and Operator(result).equiv(given)

    the_pass.write_text(the_pass.read_text().replace("(ops, ops[1:])", "(ops, ops)"))
    broken = compiled_in(tmp_path, qasm)
    assert broken.returncode == 1 and "is lost" in broken.stderr
