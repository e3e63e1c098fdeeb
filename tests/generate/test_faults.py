"""However a dataset is made, and whatever stops it, it ends with one digest."""

import errno
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from datagen import Dataset, InputError, Recipe, render, verify
from datagen.dataset import shard, workspace
from datagen.fonts.finding import bundled_fonts

SETTINGS = {"count": 2000, "sizes": 8, "line_words": 2}
RECIPE = Recipe(kind="lines", **SETTINGS)
COMMAND = ("render", "lines", "--count", 2000, "--sizes", 8, "--line-words", 2)

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses signals")


@pytest.fixture
def finished(rendered, tmp_path):
    """Check that the test's folder holds the whole dataset and nothing else."""

    def check():
        folder = tmp_path / "data/lines"
        assert Dataset(folder).digest == rendered("lines", **SETTINGS).digest
        assert verify(folder) == [] and not (folder / ".work").exists()

    return check


@contextmanager
def started(folder, *arguments):
    process = subprocess.Popen(
        [sys.executable, "-m", *map(str, arguments)],
        cwd=folder, start_new_session=True, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True,
        # A shell's background job ignores Ctrl-C, and its children would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )  # fmt: skip
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def wait_for_a_shard(folder):
    wait_until(lambda: any((folder / "data/lines/.work/receipts").glob("0*")))


@pytest.mark.parametrize("pack", [False, True])
def test_two_workers_and_packing_change_nothing(tmp_path, finished, pack):
    render(RECIPE, tmp_path / "data", jobs=2, pack=pack)
    finished()


def test_all_cores_are_used_by_default(tmp_path):
    with started(tmp_path, "datagen", *COMMAND) as process:
        wait_for_a_shard(tmp_path)
        cores = min(len(psutil.Process().cpu_affinity()), 8)
        assert len(psutil.Process(process.pid).children()) == (cores if cores > 1 else 0)


@pytest.mark.parametrize(("stop", "flags"), [("ctrl-c", ()), ("kill", ()), ("kill", ("--pack",))])
def test_a_stopped_run_resumes(tmp_path, run, finished, stop, flags):
    with started(tmp_path, "datagen", *COMMAND, "--jobs", 2, *flags) as process:
        wait_for_a_shard(tmp_path)
        workers = psutil.Process(process.pid).children()
        os.killpg(process.pid, signal.SIGINT) if stop == "ctrl-c" else process.kill()
        assert "Traceback" not in process.communicate(timeout=60)[1]  # it ends only when the workers have too
        assert workers and process.returncode == (130 if stop == "ctrl-c" else -9)
    with pytest.raises(InputError, match="unfinished"):
        Dataset(tmp_path / "data/lines")
    with pytest.raises(InputError, match=r"unfinished.*--force"):
        render(Recipe(kind="lines", count=3), tmp_path / "data")
    assert "resuming" in run("datagen", *COMMAND, *flags).stderr
    finished()


def test_a_dead_worker_is_replaced(tmp_path, finished):
    with started(tmp_path, "datagen", *COMMAND, "--jobs", 2) as process:
        wait_for_a_shard(tmp_path)
        psutil.Process(process.pid).children()[0].kill()
        assert "a worker died" in process.communicate(timeout=120)[1]
    finished()


def fill_disk_after(monkeypatch, files):
    write, left = shard._write_file, iter(range(files))

    def write_until_full(path, data):
        if next(left, None) is None:
            write(path, data[:10])
            raise OSError(errno.ENOSPC, "No space left on device", path)
        write(path, data)

    monkeypatch.setattr(shard, "_write_file", write_until_full)


def test_a_full_disk_loses_neither_the_old_dataset_nor_the_work_done(tmp_path, monkeypatch, finished):
    old = render(Recipe(kind="lines", count=3), tmp_path / "data")
    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        fill_disk_after(patch, 1100)
        render(RECIPE, tmp_path / "data", jobs=1, force=True)
    assert Dataset(old.path).digest == old.digest and verify(old.path) == []
    fill_disk_after(monkeypatch, 1000)
    render(RECIPE, tmp_path / "data", jobs=1, force=True)
    finished()


@pytest.mark.parametrize("step", ["_move_into", "write_atomic"])
def test_a_crash_while_replacing_is_resumed(tmp_path, monkeypatch, step):
    recipe = Recipe(kind="lines", count=5)
    render(Recipe(kind="lines", count=12, seed=1), tmp_path)
    real = getattr(workspace, step)

    def crash_at_the_end(path, *rest):
        if path.name in ("records", "manifest.json"):
            raise KeyboardInterrupt
        real(path, *rest)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(workspace, step, crash_at_the_end)
        render(recipe, tmp_path, force=True)
    assert len(render(recipe, tmp_path, force=True)) == 5 and verify(tmp_path / "lines") == []


def test_a_second_run_is_turned_away(tmp_path, finished, monkeypatch):
    monkeypatch.setattr(workspace, "_LOCK_PATIENCE", 0.1)
    with started(tmp_path, "datagen", *COMMAND, "--jobs", 1) as process:
        wait_for_a_shard(tmp_path)
        process.send_signal(signal.SIGSTOP)
        for recipe, options in ((RECIPE, {}), (RECIPE, {"shard": (0, 2)}), (Recipe(kind="lines"), {"force": True})):
            with pytest.raises(InputError, match="another run"):
                render(recipe, tmp_path / "data", **options)
        process.send_signal(signal.SIGCONT)
        assert process.wait(120) == 0
    finished()


def test_parts_of_a_job_array_run_at_once_or_in_turn(tmp_path, finished):
    assert render(RECIPE, tmp_path / "data", jobs=1, shard=(2, 3)) is None
    with (
        started(tmp_path, "datagen", *COMMAND, "--jobs", 1, "--shard", "0/3") as first,
        started(tmp_path, "datagen", *COMMAND, "--jobs", 1, "--shard", "1/3") as second,
    ):
        assert (first.wait(120), second.wait(120)) == (0, 0)
    finished()


def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    pytest.importorskip("distributed")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"),
    )
    shutil.copy(bundled_fonts()["amiri"].path, tmp_path / "mine.ttf")
    (tmp_path / "text.txt").write_text("\n".join(f"السطر رقم {number}" for number in range(3000)), "utf-8")
    recipe = Recipe(kind="lines", fonts=tmp_path / "mine.ttf", text=tmp_path / "text.txt", sizes=8)
    expected = render(recipe, tmp_path / "local").digest
    worker = ("dask", "worker", address, *local, "--no-nanny", "--nthreads", 1, "--local-directory", tmp_path)
    command = ("datagen", "render", "lines", "--fonts", "mine.ttf", "--text", "text.txt", "--sizes", 8)
    with (
        started(tmp_path, "dask", "scheduler", "--port", port, *local) as scheduler,
        started(tmp_path, *worker) as doomed,
        started(tmp_path, *worker),
    ):
        for _ in range(2):
            assert any("Register worker" in line for line in scheduler.stderr)
        with started(tmp_path, *command, "--scheduler", address) as client:
            wait_until(lambda: any((tmp_path / "data/lines/.work").glob("inputs-*/text")))
            (tmp_path / "mine.ttf").unlink()  # the workers must manage without the user's own files
            (tmp_path / "text.txt").unlink()
            wait_for_a_shard(tmp_path)
            doomed.kill()
            assert not (tmp_path / "data/lines/manifest.json").exists()
            assert client.wait(120) == 0, client.stderr.read()
    assert Dataset(tmp_path / "data/lines").digest == expected
    assert verify(tmp_path / "data/lines") == []
