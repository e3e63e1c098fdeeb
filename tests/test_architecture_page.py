"""The examples of docs/architecture.md work when they are added as it says."""

import re
import shutil
from pathlib import Path

from datagen import Dataset

CHECKOUT = Path(__file__).parents[1]


def test_a_layout_a_format_and_a_task_are_each_one_file_and_one_line(tmp_path, run):
    layout, writer, task = re.findall(
        r"```python\n(.*?)```", (CHECKOUT / "docs/architecture.md").read_text("utf-8"), re.S
    )
    # `python -m` takes the copies in the working folder.
    for folder in ("datagen", "bench", "fonts"):
        shutil.copytree(CHECKOUT / folder, tmp_path / folder)
    for file, code, table, line in (
        ("datagen/rendering/page/layouts/notice.py", layout, "LAYOUTS = (", '"notice", '),
        (
            "datagen/formats/writers/tsv.py",
            writer,
            "WRITERS = {",
            '"tsv": ExportFormat("line images and their texts"), ',
        ),
        ("bench/tasks/count.py", task, "TASKS = (", '"count", '),
    ):
        (tmp_path / file).write_text(code, "utf-8")
        listing = (tmp_path / file.replace("writers/", "")).with_name("__init__.py")
        listing.write_text(listing.read_text("utf-8").replace(table, table + line), "utf-8")

    run("datagen", "render", "pages", "--layout", "notice", "--count", 1, "--splits", "0,0,1", "--degrade", "none")
    (page,) = Dataset(tmp_path / "data/pages").records()
    assert [region["type"] for region in page["regions"]] == ["heading", "paragraph"]
    assert page["width"] == round(148 / 25.4 * 150)

    run("datagen", "export", "data/pages", "--format", "tsv", "--out", "lines")
    rows = (tmp_path / "lines/labels.tsv").read_text("utf-8").splitlines()
    assert [row.split("\t")[1] for row in rows] == page["text"].split("\n")

    counter = f"cmd:sh -c 'echo {len(page['text'].split())}' {{image}}"
    assert "100.00%" in run("bench", "run", "--recognizer", counter, "--task", "count", "--data", "data/pages").stdout
