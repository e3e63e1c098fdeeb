import shutil
import sys
from pathlib import Path

import bench
from bench.tasks import TASKS, get_task
from datagen import recognizer as interface

COUNT = """
from bench.metrics.bootstrap import Ratio
from bench.tasks.answers import Answer, parse_text
from bench.tasks.task import Example, Measurements, Task

class Count(Task[str]):
    name, field, empty, needs, shown_as = "count", "words", "", "a text", "label"
    headlines = ("right_counts",)
    def has_truth(self, row): return "text" in row
    def parse(self, given): return Answer(parse_text(given))
    def example(self, row, answer, scoring): return Example((str(len(row["text"].split())), answer))
    def measure(self, rows, answers, scoring):
        right = [len(set(self.example(*pair, scoring).texts)) == 1 for pair in zip(rows, answers)]
        return Measurements({"right_counts": Ratio(right, [1] * len(rows))})

TASK = Count()
"""


def test_the_interface_declares_each_task():
    assert TASKS == interface.TASKS
    assert all(get_task(name).name == name and hasattr(interface.Recognizer, name) for name in TASKS)


def test_a_new_task_is_one_file_and_one_line(run, lines, recognizer):
    # `python -m bench` takes the copy in the working folder.
    tasks = Path(shutil.copytree(Path(bench.__file__).parent, "bench"), "tasks")
    (tasks / "count.py").write_text(COUNT)
    (tasks / "__init__.py").write_text((tasks / "__init__.py").read_text().replace("TASKS = (", 'TASKS = ("count", '))
    counts = [len(row["text"].split()) for row in lines.records("test")]
    name = recognizer(f"""
        tasks = ("count",)
        def count(self, inputs): return ["{counts[0]}"] * len(inputs)
    """)
    program = f"cmd:{sys.executable} -Sc 'print(-1)' {{image}}"
    printed = run("bench", "run", "--recognizer", f"{name},{program}", "--task", "count", "--data", lines.path).stdout
    assert f"{counts.count(counts[0]) / len(counts):.2%}" in printed
    run("bench", "score", "results/mine-py-count-lines-1", "--json", "again.json")
    assert "right counts" in run("bench", "compare", "results/mine-py-count-lines-1", "again.json").stdout
    run("bench", "report")
    assert "read as <bdi>-1</bdi>" in Path("results/report.html").read_text("utf-8")
