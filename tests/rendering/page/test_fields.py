"""The built-in business pages name all their values, and only those that are printed."""

import json
import re
from collections import defaultdict
from pathlib import Path

import jsonschema
import pytest

import datagen
from datagen import Recipe, Samples
from datagen.rendering.page.content.vocabulary import vocabulary

SMALL = {"kind": "pages", "degrade": "none", "dpi": 36, "fonts": "noto-naskh-arabic"}
DOCUMENTED = set(re.findall(r"`(\w+)`", (Path(__file__).parents[3] / "docs/fields.md").read_text("utf-8")))


@pytest.fixture(scope="module")
def pages():
    usual = Samples(Recipe(layout="invoice,receipt,form,statement", count=32, **SMALL))
    cramped = Samples(Recipe(layout="invoice,receipt,form,statement", count=8, paper="130x180", sizes=10, **SMALL))
    return [sample.truth for samples in (usual, cramped) for sample in samples]


def paths(fields):
    """Return each value by its place in the fields."""
    found = {(name,): value for name, value in fields.items() if isinstance(value, str)}
    for parent, rows in fields.items():
        for item, row in enumerate(rows if isinstance(rows, list) else ()):
            found |= {(parent, item, name): value for name, value in row.items()}
    return found


def parts(truth):
    return [part for region in truth["regions"] for part in (region, *region.get("cells", ()))]


def solid(text):
    return "".join(text.split())


def test_fields_and_named_regions_agree_with_what_is_printed(pages):
    for truth in pages:
        named = defaultdict(set)
        for part in parts(truth):
            printed = "".join(truth["lines"][index]["text"] for index in part["lines"]) or part.get("text", "")
            for each in (part, *part.get("values", ())):
                if "name" in each and (value := each.get("value", each.get("text"))):
                    is_choice = part.get("checked") or part.get("text") == "×"
                    assert solid(value) in solid(truth["text"] if is_choice else printed)
                    named[*([each["parent"], each["item"]] if "parent" in each else []), each["name"]].add(value)
        assert named == {path: {value} for path, value in paths(truth["fields"]).items()}


def test_every_filled_field_and_ticked_box_has_a_name(pages):
    filled = [part for truth in pages for part in parts(truth) if part.get("value") or part.get("checked")]
    assert len(filled) > 300 and all("name" in part for part in filled)


def test_names_are_documented_and_fit_the_schema(pages):
    schema = json.loads((Path(datagen.__file__).parent / "schemas/record.schema.json").read_text("utf-8"))
    for truth in pages[:4]:
        regions = {"fields": truth["fields"], "regions": truth["regions"]}
        jsonschema.validate(regions, schema | {"required": []})
    names = {name for truth in pages for path in paths(truth["fields"]) for name in path if isinstance(name, str)}
    names |= set(re.findall(r"'([a-z_]+):", str(vocabulary("forms"))))
    assert len(names) > 120 and not names - DOCUMENTED


def test_a_bills_named_sums_are_those_of_its_items(pages):
    def amount(text):
        return int("".join(re.findall(r"\d", text)) or 0)

    for fields in (truth["fields"] for truth in pages if truth["layout"] in ("invoice", "receipt")):
        subtotal = sum(amount(item["amount"]) for item in fields["items"])
        assert subtotal - amount(fields.get("discount", "")) + amount(fields.get("tax", "")) == amount(fields["total"])
        assert {"issuer", "number", "date"} <= fields.keys() and all("description" in each for each in fields["items"])
        assert "issuer_tax_number" in fields or "tax" not in fields


def test_other_layouts_have_no_fields():
    for sample in Samples(Recipe(layout="letter,report", count=2, **SMALL)):
        assert "fields" not in sample.truth and not any(
            {"name", "values"} & part.keys() for part in parts(sample.truth)
        )
