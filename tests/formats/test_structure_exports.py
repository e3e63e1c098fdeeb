"""Regions, cells and figures in COCO, YOLO, PAGE, ALTO and the preview."""

from itertools import product

import numpy as np
import pytest
from lxml import etree
from pycocotools.coco import COCO

from datagen import Dataset, Sample, export_dataset, import_dataset
from datagen.core.boxes import corners
from datagen.dataset.preview import contact_sheet
from datagen.dataset.writer import write_dataset

SCHEMAS = {"page": "pagecontent-2019-07-15.xsd", "alto": "alto-4-4.xsd"}
PLACE = ("row", "column", "row_span", "column_span")


def placed(box, **fields):
    return {"box": box, "polygon": corners(box), **fields}


def line(text, box):
    return placed(box, text=text, direction="rtl", baseline=[[box[2], box[3] - 4], [box[0], box[3] - 4]])


def cell(place, box, text="", lines=()):
    return placed(box, **dict(zip(PLACE, place, strict=True)), header=not place[0], text=text, lines=list(lines))


CELLS = [
    cell((0, 0, 1, 2), [20, 60, 380, 100], "البيان", [1]),
    cell((1, 0, 1, 1), [200, 100, 380, 140], "ورق", [2]),
    cell((1, 1, 1, 1), [20, 100, 200, 140]),
]
PAGE = {
    "split": "train",
    "text": "فاتورة\nالبيان\nورق\nالشهر",
    "lines": [
        line("فاتورة", [280, 20, 380, 45]),
        line("البيان", [160, 70, 240, 92]),
        line("ورق", [330, 110, 383, 132]),  # a little out of its cell, as a turned line's polygon may be
        line("الشهر", [60, 250, 120, 270]),
    ],
    "regions": [
        placed([280, 20, 380, 45], type="heading", lines=[0]),
        placed([20, 60, 380, 140], type="table", lines=[1, 2], html="<table>…</table>", cells=CELLS),
        placed([220, 160, 380, 280], type="figure", lines=[]),
        placed([20, 160, 200, 280], type="figure", lines=[3]),
    ],
}


def stored(folder, truth):
    sample = Sample(np.full((300, 400), 255, np.uint8), dict(truth))
    return write_dataset([sample], folder, kind="pages", source={"name": "made up"}).path


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return stored(tmp_path_factory.mktemp("page") / "pages", PAGE)


@pytest.fixture
def drawn(rendered):
    return rendered("pages", count=2, layout="invoice,report", paper="a5", dpi=72, fonts="amiri", degrade="photo")


def document(page, out, format, **options):
    export_dataset(page, format, out, **options)
    return etree.parse(next(out.rglob("*.xml")))


def test_coco_and_yolo_have_regions_and_cells(page, tmp_path):
    found = {}
    for level, parts in (("region", PAGE["regions"]), ("cell", CELLS)):
        export_dataset(page, "coco", tmp_path / level, level=level)
        coco = COCO(tmp_path / level / "annotations/instances_train.json")
        found[level] = annotations = coco.loadAnns(coco.getAnnIds())
        boxes = np.array([each["bbox"] for each in annotations])
        assert np.hstack([boxes[:, :2], boxes[:, :2] + boxes[:, 2:]]).tolist() == [part["box"] for part in parts]
        assert [coco.cats[each["category_id"]]["name"] for each in annotations] == [p.get("type", level) for p in parts]

        export_dataset(page, "yolo", tmp_path / f"yolo-{level}", level=level)
        rows = np.loadtxt(next((tmp_path / f"yolo-{level}/labels").rglob("*.txt")))
        assert (rows[:, 0] + 1).tolist() == [each["category_id"] for each in annotations]
        assert np.allclose(rows[:, 1:3] * (400, 300), boxes[:, :2] + boxes[:, 2:] / 2, atol=0.01)
    assert [each["reading_order"] for each in found["region"]] == [0, 1, 2, 3]
    for annotation, own in zip(found["cell"], CELLS, strict=True):
        assert all(annotation[key] == own[key] for key in (*PLACE, "header", "text"))


def test_nested_page_has_tables_with_cells_and_figures(page, tmp_path):
    root = document(page, tmp_path, "page", nested=True)
    _, *regions = root.find("{*}Page")
    assert [etree.QName(each).localname for each in regions] == [
        "TextRegion",
        "TableRegion",
        "ImageRegion",
        "ChartRegion",
    ]
    assert (regions[1].get("rows"), regions[1].get("columns")) == ("2", "2")
    for element, own in zip(regions[1].findall("{*}TextRegion"), CELLS, strict=True):
        role = element.find("{*}Roles/{*}TableCellRole")
        assert [int(role.get(key)) for key in ("rowIndex", "columnIndex", "rowSpan", "colSpan")] == [
            own[k] for k in PLACE
        ]
        assert (role.get("header") == "true", element.findtext("{*}TextEquiv/{*}Unicode", "")) == (
            own["header"],
            own["text"],
        )
    assert "383,110" in regions[1].find("{*}Coords").get("points")


def test_nested_alto_has_tables_with_cells_and_figures(page, tmp_path):
    root = document(page, tmp_path, "alto", nested=True)
    _, table, picture, chart = root.find(".//{*}PrintSpace")
    assert [(etree.QName(each).localname, each.get("TYPE")) for each in (table, picture, chart)] == [
        ("ComposedBlock", "table"),
        ("Illustration", "figure"),
        ("ComposedBlock", "figure"),
    ]
    tags = {tag.get("ID"): tag.get("DESCRIPTION") for tag in root.find("{*}Tags")}
    places = [tags[block.get("TAGREFS").split()[-1]] for block in table.findall("{*}TextBlock")]
    assert places == [";".join(f"{key}:{own[key]}" for key in PLACE) for own in CELLS]


@pytest.mark.parametrize(
    ("format", "path"), [("page", "{*}Page/*/{*}TextLine"), ("alto", ".//{*}PrintSpace/*/{*}TextLine")]
)
def test_every_line_lies_where_kraken_looks(page, tmp_path, format, path):
    assert len(document(page, tmp_path / "usual", format).findall(path)) == 4
    assert len(document(page, tmp_path / "flat", format, flat=True).findall(path)) == 4
    assert len(document(page, tmp_path / "nested", format, nested=True).findall(path)) == 1


def test_cells_follow_their_table_and_keep_their_places(page, tmp_path):
    root = document(page, tmp_path, "page")
    order = [reference.get("regionRef") for reference in root.iterfind(".//{*}RegionRefIndexed")]
    assert order == ["r0", "r1", "r1c0", "r1c1", "r1c2", "r2", "r3", "r3c0"]
    roles = root.findall("{*}Page/{*}TextRegion/{*}Roles/{*}TableCellRole")
    assert [(int(role.get("rowIndex")), int(role.get("columnIndex"))) for role in roles] == [(0, 0), (1, 0), (1, 1)]


@pytest.mark.parametrize("format", SCHEMAS)
def test_drawn_tables_are_read_back_in_order(drawn, tmp_path, format):
    assert any("cells" in region for record in drawn.records() for region in record["regions"])
    export_dataset(drawn.path, format, tmp_path / "xml")
    back = import_dataset(tmp_path / "xml", tmp_path / "back")
    assert sorted(record["text"] for record in back.records()) == sorted(record["text"] for record in drawn.records())


@pytest.mark.parametrize("format", SCHEMAS)
def test_tables_and_figures_are_valid(page, drawn, shared, tmp_path, format):
    definition = etree.parse(shared(f"schemas/{SCHEMAS[format]}"))
    for imported in definition.iterfind("{*}import"):
        imported.set("schemaLocation", shared("schemas/xlink.xsd").as_uri())
    schema = etree.XMLSchema(definition)
    for number, (path, options) in enumerate(product([page, drawn.path], [{}, {"flat": True}, {"nested": True}])):
        schema.assertValid(document(path, tmp_path / str(number), format, **options))


def test_the_preview_shows_cells_and_reading_order(page, tmp_path):
    heading, table, *figures = PAGE["regions"]
    shown = contact_sheet(Dataset(page))
    for name, regions in (("bare", [heading, {**table, "cells": []}]), ("turned", [table, heading])):
        other = Dataset(stored(tmp_path / name, {**PAGE, "regions": [*regions, *figures]}))
        assert (contact_sheet(other) != shown).any(axis=2).sum() > 200
