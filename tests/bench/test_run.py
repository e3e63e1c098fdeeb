import json
import re
import shlex
import sys
from pathlib import Path

import psutil
import pytest

import bench
from bench import Entrant, Protocol
from bench.cli._options import split_names
from bench.worker.client import Worker
from bench.worker.requests import Construct
from datagen import InputError

GUIDE = Path(__file__).parents[2] / "docs/recognizers.md"


def predictions(result):
    return [json.loads(line) for line in Path(result["folder"], "predictions.jsonl").read_text("utf-8").splitlines()]


def test_the_guides_example_through_run_compare_and_report(run, glyphs):
    example = re.search(r"```python\n(.*?)```", GUIDE.read_text("utf-8"), re.S)[1]
    assert example.count("\n") <= 20
    Path("nearest.py").write_text(example)
    printed = run("bench", "run", "--recognizer", "nearest:Nearest", "--data", glyphs.path, "--json", "a.json").stdout
    result = json.loads(Path("a.json").read_bytes())
    assert (result["format"], result["task"], result["protocol"]) == (2, "classify", "per-font")
    assert (result["samples"], result["failures"], result["dataset"]["digest"]) == (200, 0, glyphs.digest)
    low, high = result["intervals"]["accuracy"]
    assert 0.5 < low <= result["metrics"]["accuracy"] <= high
    assert f"{result['metrics']['accuracy']:.2%}" in printed
    assert set(result["by"]) == {"font", "size", "form", "angle"}
    for figure in ("train_seconds", "samples_per_second", "latency_p95_seconds", "cpu_seconds", "peak_memory_bytes"):
        assert result["timing"][figure] > 0

    Path("blank.csv").write_text("id,label\n" + "".join(f"{x['id']},beh.init\n" for x in predictions(result)))
    run("bench", "score", "blank.csv", "--data", glyphs.path, "--json", "b.json")
    assert "WORSE" in run("bench", "compare", "a.json", "b.json", code=1).stdout
    assert "better" in run("bench", "compare", "b.json", "a.json").stdout
    run("bench", "report")
    assert "nearest:Nearest" in Path("results/report.md").read_text("utf-8")


def test_each_kind_of_fault_costs_only_its_own_sample(lines, recognizer):
    rows = list(lines.records("test"))
    widths = [row["width"] for row in rows]
    crash, hang, raising, wrong = [width for width in widths if widths.count(width) == 1][:4]
    name = recognizer(f"""
        tasks = ("read",)
        def fit(self, samples):
            self.word = "كتاب"
        def read(self, inputs):
            print("chatter")
            return [self.one(each.image.shape[1]) for each in inputs]
        def one(self, width):
            if width == {crash}: os.kill(os.getpid(), 9)
            if width == {hang}: os.system("sleep 600 & echo $! >> children; wait")
            if width == {raising}: raise KeyError("oops")
            return 7 if width == {wrong} else self.word
    """)
    result = bench.run(name, lines.path, timeout=1.5)
    outcomes = {width: x.get("error", x["text"]) for width, x in zip(widths, predictions(result), strict=True)}
    assert outcomes.pop(crash) == "crashed (killed)"
    assert outcomes.pop(hang) == "timed out after 1.5 s"
    assert re.fullmatch(r"KeyError: 'oops' \(mine.py, line \d+\)", outcomes.pop(raising))
    assert outcomes.pop(wrong).startswith("malformed")
    assert set(outcomes.values()) == {"كتاب"}
    assert (result["failures"], result["samples"]) == (4, len(rows))
    for pid in map(int, Path("children").read_text().split()):
        assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_a_fault_in_a_batch_spares_the_rest_of_it(glyphs, recognizer):
    name = recognizer("""
        tasks = ("classify",)
        def classify(self, inputs):
            return ["beh.init" for each in inputs if each.form != "medi"]
    """)
    result = bench.run(name, glyphs.path, protocol=Protocol(known_form=True))
    assert result["failures"] == result["by"]["form"]["medi"]["samples"] == 44
    assert result["metrics"]["accuracy"] == 2 / 200


def test_options_reach_the_recognizer_and_truth_does_not(rendered, recognizer):
    name = recognizer("""
        tasks = ("classify",)
        datasets = {"classify": UsualData("glyphs", "few", {"fonts": "amiri", "sizes": "20-22"})}
        variants = {"bold": {"depth": 9, "fast": True}}
        published = (Published("classify", "accuracy", 0.5, "a paper"),)
        def __init__(self, depth=1, fast: bool = False, words: Path | None = None):
            self.settings = repr((depth, fast, words.name))
        def classify(self, inputs):
            threads = os.environ["OMP_NUM_THREADS"], self.context.threads
            return [f"{self.settings} {threads} {each.kind} {each.form} {each.strokes}" for each in inputs]
    """)
    result = bench.run(Entrant(name, "bold", {"depth": "3", "words": "a/b.txt"}), threads=3)
    assert {x["label"] for x in predictions(result)} == {"(3, True, 'b.txt') ('3', 3) glyph None None"}
    assert (result["variant"], result["options"]["depth"], result["timing"]["threads"]) == ("bold", "3", 3)
    assert result["published"][0]["value"] == 0.5
    assert result["dataset"]["path"] == str(Path("data/few/glyphs").absolute())


def test_a_command_runs_without_a_shell_on_a_folder_of_scans(lines):
    for number, record in enumerate(list(lines.records())[:2]):
        Path(f"scans/book{number}").mkdir(parents=True)
        Path(f"scans/book{number}/1.png").write_bytes(lines.png(record))
        Path(f"scans/book{number}/1.gt.txt").write_text(["$HOME; PNG", "$HOME; PNX"][number])
    program = "import sys; print(sys.argv[1], open(sys.argv[2], 'rb').read(4)[1:].decode())"
    result = bench.run(f"cmd:{shlex.join([sys.executable, '-Sc', program, '$HOME;'])} {{image}}", "scans")
    assert {name: cell["wer"] > 0 for name, cell in result["by"]["source"].items()} == {"book0": False, "book1": True}
    assert split_names(["svm, a.py,cmd:cut -f1,2 {image}"]) == ["svm", "a.py", "cmd:cut -f1,2 {image}"]


def test_a_change_in_a_module_beside_the_recognizer_starts_a_stopped_run_anew(recognizer):
    Path("beside.py").write_text("")
    with Worker(recognizer('import beside\ntasks = ("read",)\ndef read(self, inputs): pass')) as worker:
        instance = worker.build(Construct(worker.entrant, bench.Context()))
    assert [path.name for path in instance.source_files] == ["beside.py", "mine.py"]


def test_training_on_the_test_samples_is_refused(rendered, lines, recognizer):
    name = recognizer("""
        tasks = ("read",)
        def fit(self, samples): pass
        def read(self, inputs): return [""] * len(inputs)
    """)
    assert bench.run(name, lines.path)["leakage"] == {"images": 0, "texts": 0}
    unsplit = rendered("lines", count=6, splits="0,0,100")
    with pytest.raises(InputError, match="trained on every test sample"):
        bench.run(name, unsplit.path, train=unsplit.path)


def test_all_runs_each_task_and_passes_over_what_cannot_run(pages, recognizer, monkeypatch, tmp_path):
    recognizer("""
        tasks = ("segment", "classify", "detect")
        def segment(self, inputs): return [[Line((0, 0, 9, 9))] for each in inputs]
        def detect(self, inputs): return [[Detection((0, 0, 9, 9), "beh.init")] for each in inputs]
        classify = None
    """)
    monkeypatch.setattr("bench.running.lineup.recognizers", lambda: ["absent.py", "mine.py"])
    results, refusals = bench.run_lineup(["all"], pages.path)
    assert [(result["task"], result["failures"]) for result in results] == [("segment", 0), ("detect", 0)]
    assert refusals == ["absent.py did not run: there is no file absent.py"]


@pytest.mark.parametrize(
    ("entrant", "settings", "message"),
    [
        (Entrant("svn"), {}, "Did you mean 'svm'"),
        (Entrant("cmd:no-such-program {image}"), {}, "no program"),
        (Entrant("mine.py", options={"depth": "deep"}), {}, "depth=deep"),
        (Entrant("mine.py", options={"dept": "1"}), {}, "Did you mean 'depth'"),
        (Entrant("mine.py"), {"task": "detect"}, "it does classify"),
        (Entrant("mine.py"), {"protocol": "unseen-font"}, "comes trained"),
    ],
)
def test_refusals(glyphs, recognizer, entrant, settings, message):
    recognizer("""
        tasks = ("classify",)
        def __init__(self, depth=1): pass
        def classify(self, inputs): pass
    """)
    with pytest.raises(InputError, match=message):
        bench.run(entrant, glyphs.path, **settings)


def test_json_does_not_replace_another_file(run):
    Path("notes.json").write_text("{}")
    assert "not a result" in run("bench", "run", "--recognizer", "svm", "--json", "notes.json", code=2).stderr
    assert Path("notes.json").read_text() == "{}"


def test_a_sweep_changes_one_thing_and_never_trains_on_a_swept_size(run, glyphs, recognizer):
    name = recognizer("""
        tasks = ("classify",)
        def fit(self, samples):
            assert {sample.truth["size"] for sample in samples} == {20, 22}
        def classify(self, inputs):
            assert all(each.image[0].min() == 255 for each in inputs), "noise"
            assert all(len(each.image) < 70 for each in inputs), "large"
            return ["beh.init"] * len(inputs)
    """)
    levels = ("--noise", "0,30", "--size", "21,200", "--blur", "0.1", "--angle", "1")
    run("bench", "sweep", "--recognizer", name, "--data", glyphs.path, "--count", 10, *levels)
    (folder,) = Path("results").iterdir()
    points = json.loads((folder / "sweep.json").read_bytes())[0]["points"]
    failed = {(point["axis"], point["level"]) for point in points if point["failures"]}
    assert (len(points), failed) == (6, {("noise", 30), ("size", 200)})
    assert (folder / "sweep.svg").read_text().count("<polyline") == 4


def test_a_mix_is_not_swept(rendered):
    mix = rendered("lines", count=4, splits="0,0,100", mix=[{"weight": 1, "sizes": "12"}, {"weight": 1, "sizes": "20"}])
    with pytest.raises(InputError, match="is a mix"):
        bench.sweep("cmd:echo {image}", mix.path)
