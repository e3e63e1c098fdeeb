"""The gate's verdicts on given timings and bases. No verdict here depends on a clock."""

import ast
import shutil
import subprocess
import sys

import pytest

from tools import gate
from tools.gate import Comparison, compare, missed
from tools.revisions import git, write_metadata


@pytest.mark.parametrize(
    ("head_times", "slow"),
    [([1.1], False), ([2.5, 2.4, 2.6], True), ([2.5, 1.0], False), ([2.5, 2.5, 1.9], False)],
)
def test_only_a_slowdown_in_every_round_fails(head_times, slow):
    times = iter(head_times)

    def measure(side, selection):
        return {"old": 1.0} if side == "base" else {"old": next(times), "new": 9.0}

    assert compare(measure, [], rounds=1, threshold=2)[2] == ({"old"} if slow else set())
    assert next(times, None) is None


def test_a_base_that_crashes_later_does_not_clear_a_suspect():
    base = iter([{"old": 1.0}, {}, {}])
    assert compare(lambda side, _: next(base) if side == "base" else {"old": 3.0}, [], 1, 2).slower == {"old"}


@pytest.mark.parametrize(
    ("ran_on_base", "base_had", "fault"),
    [
        ([], [], "nothing was compared"),
        (["f::test_a"], ["test_a", "test_b"], "can't run them: test_b[1]"),
        (["f::test_a"], ["test_a"], None),
    ],
)
def test_only_a_new_benchmark_may_go_uncompared(ran_on_base, base_had, fault):
    found = missed(
        Comparison(dict.fromkeys(ran_on_base, 1.0), {"f::test_a": 1.0, "f::test_b[1]": 1.0}, set()), base_had
    )
    assert fault in found if fault else found is None


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
@pytest.mark.parametrize(("base_code", "code"), [("WORK = 1", 0), ("raise ImportError", 1)])
def test_the_gate_fails_when_the_base_cannot_run(tmp_path, monkeypatch, capsys, base_code, code):
    (tmp_path / "tests/speed").mkdir(parents=True)
    (tmp_path / "tools").mkdir()
    (tmp_path / "pyproject.toml").write_text('[project]\nname = "product"\nversion = "1"')
    (tmp_path / "tests/speed/test_a.py").write_text("import product\ndef test_a(benchmark): benchmark.pedantic(list)")
    (tmp_path / "product.py").write_text(base_code)
    monkeypatch.setattr(gate, "CHECKOUT", tmp_path)
    monkeypatch.setattr(gate, "SHORT_FORM", ["tests/speed"])
    monkeypatch.setattr(sys, "argv", ["gate.py", "--short", "--threshold", "1e12"])
    git(tmp_path, "init")
    git(tmp_path, "add", ".")
    git(tmp_path, "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "--no-gpg-sign", "-m", "base")
    (tmp_path / "product.py").write_text("WORK = 2")
    assert gate.main() == code
    assert ("nothing was compared" in capsys.readouterr().err) == bool(code)


def test_the_base_sees_its_own_entry_points_and_not_the_installed_ones(tmp_path):
    project = '[project]\nname = "mashq"\nversion = "0"\n[project.entry-points."mashq.recognizers"]\nold = "old:Old"'
    (tmp_path / "pyproject.toml").write_text(project)
    write_metadata(tmp_path)
    program = "from importlib.metadata import entry_points as found; print(*found(group='mashq.recognizers').names)"
    assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True).split() == ["old"]


@pytest.mark.parametrize("name", gate.FULL_FORM)
def test_gated_benchmarks_import_no_internal_module(name):
    public = {"datagen", "datagen.recognizer", "bench", "baselines.crnn", "baselines.svm"}
    nodes = list(ast.walk(ast.parse((gate.CHECKOUT / name).read_bytes())))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert {module for module in modules if module.partition(".")[0] in ("datagen", "bench", "baselines")} <= public
