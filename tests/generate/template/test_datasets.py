"""A template's dataset is refused with a cause, resumed, rebuilt, exported and scored as its truth allows."""

import csv
import json
import re
import shutil
from importlib.resources import files
from pathlib import Path

import jsonschema
import numpy as np
import pyarrow.parquet
import pytest
from PIL import Image

from bench.datasets import select_test
from bench.tasks import get_task
from datagen import InputError, Recipe, export_dataset, rebuild, render
from datagen.generate.kinds.template import TemplatePages
from datagen.generate.template.file import FieldSpec, TemplateFile
from datagen.generate.template.preview import write_template_preview
from datagen.rendering.page.content.fakes import FAKES, languages_by_country

NAME = {"name": "name", "box": [20, 80, 420, 120]}
LABEL = {"text": "الاسم", "box": [460, 85, 560, 115]}
TABLE = "name,unused\n" + "".join(f"سلمى {number},1\n" for number in range(7))
# Each has a line of a label and its dots, which run through the field, at twice the blank's size.
TRANSCRIPTS = {
    "blank.xml": """<PcGts><Page imageWidth="1200" imageHeight="800"><TextRegion><TextLine>
        <Coords points="40,170 1120,170 1120,230 40,230"/>
        <Word><Coords points="920,170 1120,230"/><TextEquiv><Unicode>الاسم</Unicode></TextEquiv></Word>
        <Word><Coords points="40,200 840,230"/><TextEquiv><Unicode>....</Unicode></TextEquiv></Word>
        <TextEquiv><Unicode>الاسم ....</Unicode></TextEquiv></TextLine></TextRegion></Page></PcGts>""",
    "blank.alto.xml": """<alto><Layout><Page WIDTH="1200" HEIGHT="800"><PrintSpace><TextBlock>
        <TextLine HPOS="40" VPOS="170" WIDTH="1080" HEIGHT="60">
        <String CONTENT="الاسم" HPOS="920" VPOS="170" WIDTH="200" HEIGHT="60"/><SP/>
        <String CONTENT="...." HPOS="40" VPOS="200" WIDTH="800" HEIGHT="30"/>
        </TextLine></TextBlock></PrintSpace></Page></Layout></alto>""",
    "form.hocr": """<div class="ocr_page" title="bbox 0 0 1200 800"><span class="ocr_line" title="bbox 40 170 1120 230">
        <span class="ocrx_word" title="bbox 920 170 1120 230">الاسم</span>
        <span class="ocrx_word" title="bbox 40 200 840 230">....</span></span></div>""",
}


def recipe(path, table=TABLE):
    path.with_name("values.csv").write_text(table, "utf-8")
    return Recipe(
        kind="pages", template=path, values=path.with_name("values.csv"), fonts="amiri", degrade="none", splits="0,0,1"
    )


@pytest.mark.parametrize(
    ("fields", "keys", "cause"),
    [
        ([NAME | {"box": [20, 80, 601, 120]}], {}, r"field 'name': the box \[20, 80, 601, 120\] .* 600 × 400 px"),
        ([NAME | {"box": [20, 80, 400, 40]}], {}, "is not .left, top, right, bottom"),
        ([NAME | {"box": [0.1, 0.2, 0.7, 0.3]}], {}, "Boxes are in the image's pixels"),
        ([NAME | {"name": "a.b", "rows": 9}], {}, "row 9 of 'a.b': .* outside the image"),
        ([NAME | {"column": "names"}], {}, "values.csv has no column 'names'. Did you mean 'name'"),
        ([NAME | {"colum": "name"}], {}, "field 'name': unknown key 'colum'. Did you mean 'column'"),
        ([NAME | {"fake": "ibn"}], {}, "Did you mean 'iban'"),
        ([NAME | {"fake": "iban", "pattern": "a"}], {}, "either pattern or fake"),
        ([NAME | {"pattern": "a+"}], {}, "field 'name': pattern 'a.': .*have no end"),
        ([NAME | {"fake": "iban"}], {}, "no field of .* reads --values"),
        ([NAME, NAME | {"name": "other"}], {}, "the boxes of 'name' and 'other' overlap"),
        ([{"name": "name"}], {}, "give its box"),
        ([NAME | {"page": 2}], {}, "a box on page 2"),
        ([NAME], {"country": "XX"}, "country: 'XX' is unknown"),
        ([NAME], {"image": "lost.png"}, "there is no image .*lost.png"),
        ([NAME], {"transcript": "form.toml"}, "not well-formed XML"),
        ([], {}, "has no fields"),
    ],
)
def test_a_faulty_template_is_refused_before_anything_is_written(template, tmp_path, fields, keys, cause):
    with pytest.raises(InputError, match=cause):
        render(recipe(template(*fields, **keys)), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_it_resumes_and_rebuilds_and_notices_a_change_in_any_input(template, tmp_path, blank, monkeypatch):
    path, out, drawn, draw = template(NAME, text=[LABEL]), tmp_path / "out", [], TemplatePages.draw

    def interrupted_once(self, index, skipped):
        drawn.append(index)
        if drawn == [*range(7)]:
            raise KeyboardInterrupt
        return draw(self, index, skipped)

    monkeypatch.setattr(TemplatePages, "draw", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        render(recipe(path), out, jobs=1)
    with pytest.raises(InputError, match=r"unfinished dataset \(its values\)"):
        render(recipe(path, TABLE.replace("3", "03")), out, jobs=1)
    dataset = render(recipe(path, TABLE.replace(",1", ",2")), out, jobs=1)
    assert drawn[7:] == [5, 6] and sorted(record["source"]["row"] for record in dataset.records()) == [*range(1, 8)]
    for name, instance in (("manifest", dataset.manifest), ("record", next(dataset.records()))):
        jsonschema.validate(instance, json.loads(files("datagen").joinpath(f"schemas/{name}.schema.json").read_text()))
    assert str(tmp_path) not in json.dumps(dataset.manifest)

    shutil.copy(dataset.path / "manifest.json", tmp_path)
    assert rebuild(tmp_path / "manifest.json", tmp_path / "again", jobs=1).matches
    with pytest.raises(InputError, match=r"needs its template, form.toml: give it with --template"):
        rebuild(dataset.path, tmp_path / "again")
    blank[200, 200] = 0
    with pytest.raises(InputError, match=r"different dataset \(its templates\)"):
        render(recipe(template(NAME, text=[LABEL])), out)
    [difference] = rebuild(tmp_path / "manifest.json", tmp_path / "third", jobs=1).differences
    assert "the template form.toml differs" in difference


def test_copies_of_a_row_share_a_split(template, filled):
    samples = filled(template(NAME), TABLE + TABLE.partition("\n")[2], splits="1,1,1")
    splits = [sample.truth["split"] for sample in samples]
    assert splits[:7] == splits[7:] and len(set(splits)) > 1


@pytest.mark.parametrize("name", TRANSCRIPTS)
def test_a_file_beside_the_blank_gives_its_text(template, filled, tmp_path, name):
    (tmp_path / name).write_text(TRANSCRIPTS[name], "utf-8")
    [sample] = filled(template(NAME), "name\nسلمى\n")
    assert (sample.truth["text"], sample.truth["markdown"]) == ("الاسم\nسلمى", "الاسم\n\nسلمى")
    assert sample.truth["lines"][0]["box"] == LABEL["box"] and not sample.truth["partly_transcribed"]


@pytest.mark.parametrize(
    "text", [[], [LABEL, {"text": "", "box": [20, 200, 90, 230]}], [{"text": "أ ب", "box": [20, 85, 590, 115]}]]
)
def test_text_that_is_missing_or_runs_through_a_field_makes_the_page_partial(template, filled, text):
    [sample] = filled(template(NAME, text=text), "name\nسلمى\n")
    assert sample.truth["partly_transcribed"] and "markdown" not in sample.truth
    assert sample.truth["fields"] == {"name": "سلمى"} and all(line["text"] for line in sample.truth["lines"])


def test_no_export_or_score_takes_a_partial_text_for_the_whole(template, tmp_path):
    partial = render(recipe(template(NAME), "name\nسلمى\n"), tmp_path / "partial", jobs=1)
    whole = render(recipe(template(NAME, text=[LABEL]), "name\nسلمى\n"), tmp_path / "whole", jobs=1)
    for format in ("chat", "funsd", "coco", "yolo", "page", "alto", "hocr", "paddleocr-det"):
        assert export_dataset(whole.path, format, tmp_path / format) == 1
        with pytest.raises(InputError, match=f"nothing for {format}"):
            export_dataset(partial.path, format, tmp_path / "refused")
    for format in ("parquet", "donut", "doctr", "tesstrain"):
        export_dataset(partial.path, format, tmp_path / format)
    assert pyarrow.parquet.read_table(next((tmp_path / "parquet").rglob("*.parquet")))["text"].to_pylist() == [None]
    assert not (tmp_path / "doctr/detection").exists()
    assert [file.read_text("utf-8").strip() for file in (tmp_path / "tesstrain").rglob("*.gt.txt")] == ["سلمى"]
    for task in ("read", "parse", "detect", "segment"):
        with pytest.raises(InputError):
            select_test(partial, get_task(task), "data")
    assert select_test(whole, get_task("read"), "data").rows
    with pytest.raises(InputError):  # the label's letters have no boxes, so finding them would count as wrong
        select_test(whole, get_task("detect"), "data")


def test_funsd_links_a_value_to_the_label_that_the_blank_prints(template, tmp_path):
    tick = {"name": "sex", "type": "tick", "option": "أنثى", "box": [400, 200, 420, 220]}
    text = [LABEL | {"text": "الاسم الأول:"}, {"text": "أنثى", "box": [430, 200, 480, 220]}]
    path = template(NAME | {"key": "الاسم الأول"}, tick, text=text)
    dataset = render(recipe(path, "name,sex\nسلمى,أنثى\n"), tmp_path / "out", jobs=1)
    export_dataset(dataset.path, "funsd", tmp_path / "funsd")
    form = json.loads(next((tmp_path / "funsd").rglob("pages-*.json")).read_text("utf-8"))["form"]
    assert [(each["text"], each["label"], each["linking"]) for each in form] == [
        ("الاسم الأول:", "question", [[0, 1]]),
        ("سلمى", "answer", [[0, 1]]),
        ("أنثى", "answer", []),
    ]


def test_the_preview_marks_each_box_on_the_blank(template, blank, tmp_path):
    preview = np.asarray(Image.open(write_template_preview(template(NAME | {"name": "الاسم"}))))
    assert tuple(preview[119, 300]) == tuple(preview[100, 419]) == (214, 39, 40)
    assert (preview[81:100, 21:45] == 255).all(axis=2).any()  # the name's letters
    assert (preview[130:400, :600] == blank[130:]).all()
    with pytest.raises(InputError, match="not one of our previews"):
        write_template_preview(tmp_path / "form.toml", tmp_path / "blank.png")


def test_the_manual_names_every_key_and_fake_and_its_example_fills_each_split(tmp_path):
    docs = Path(__file__).parents[3] / "docs"
    page = (docs / "templates.md").read_text("utf-8")
    named = set(re.findall(r"`\[*(\w+)", page)) | set(re.findall(r"^\[*(\w+)(?: =|]])", page, re.M))
    assert {*FieldSpec.model_fields, *TemplateFile.model_fields, *FAKES, *languages_by_country()} <= named
    example = {"template": docs / "examples/card.toml", "values": docs / "examples/people.csv"}
    dataset = render(Recipe(kind="pages", degrade="none", fonts="amiri", **example), tmp_path, jobs=1)
    assert dataset.counts.keys() == {"train", "validation", "test"}
    rows = csv.DictReader(example["values"].read_text("utf-8").splitlines())
    printed = {(record["fields"]["name"], record["fields"]["phone"]) for record in dataset.records()}
    assert printed == {(row["name"], row["mobile"]) for row in rows}
