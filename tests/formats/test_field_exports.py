"""`donut`, `funsd` and `chat --answer fields`, read as Donut's and LayoutLM's loaders read them."""

import json

import pytest
from PIL import Image

from datagen import InputError, Recipe, export_dataset, import_dataset, render
from tests.formats.test_hugging_face import load, without_nulls  # noqa: F401

SMALL = {"degrade": "none", "dpi": 36, "fonts": "noto-naskh-arabic"}
MARKUP = """# Invoice

**Customer:** {{ customer }}

Tel: {{ phone }} - Fax: {{ fax }}

| Item | Price |
|---|---|
| {{ items[0].name }} | {{ items[0].price }} |
| Total | {{ total }} |
"""


@pytest.fixture
def business(rendered):
    return rendered("pages", layout="invoice,receipt,form,statement,letter", count=10, splits="2,1,2", **SMALL)


@pytest.fixture
def filled(tmp_path):
    def fill(*customers, template=MARKUP):
        (tmp_path / "a.md").write_text(template, "utf-8")
        rows = "".join(f"{name},11,22,red pen,5,5\n" for name in customers)
        (tmp_path / "a.csv").write_text("customer,phone,fax,items.1.name,items.1.price,total\n" + rows, "utf-8")
        files = {"markup": tmp_path / "a.md", "values": tmp_path / "a.csv"}
        return render(Recipe(kind="pages", splits="1,0,0", page_numbers=0, **files, **SMALL), tmp_path / "data", jobs=1)

    return fill


def with_fields(dataset, split=None):
    return [record for record in dataset.records(split) if "fields" in record]


def test_pages_with_differing_names_load_and_come_back_from_parquet(business, load, tmp_path):  # noqa: F811
    export_dataset(business.path, "parquet", tmp_path / "parquet")
    for folder in (business.path, tmp_path / "parquet"):
        for split, rows in load(folder).items():
            assert without_nulls(list(rows["fields"])) == [record.get("fields") for record in business.records(split)]
    imported = import_dataset(tmp_path / "parquet", tmp_path / "imported")
    assert [each["fields"] for each in with_fields(imported)] == [each["fields"] for each in with_fields(business)]


def test_a_dataset_of_blank_forms_loads(filled, load, tmp_path):  # noqa: F811
    dataset = filled("", template="Name: {{ customer }}")
    assert next(dataset.records())["fields"] == {}
    assert export_dataset(dataset.path, "parquet", tmp_path / "parquet") == len(load(dataset.path)["train"]) == 1


def test_donut_rows_are_an_image_and_a_string_of_json(business, load, tmp_path):  # noqa: F811
    assert export_dataset(business.path, "donut", tmp_path / "donut") == 8
    for split, rows in load(tmp_path / "donut").items():
        assert set(rows.column_names) == {"image", "ground_truth"}
        for row, record in zip(rows, with_fields(business, split), strict=True):
            assert json.loads(row["ground_truth"]) == {"gt_parse": record["fields"]}
            assert row["image"].size == (record["width"], record["height"])


def test_donut_leaves_out_a_value_with_its_tags(filled, load, tmp_path, caplog):  # noqa: F811
    assert export_dataset(filled("Sam", "a<sep/>b").path, "donut", tmp_path / "donut") == 1
    assert load(tmp_path / "donut")["train"][0]["image"].size
    assert "no validation split" in caplog.text


def test_funsd_has_each_word_once_and_links_answers_to_questions(business, tmp_path):
    export_dataset(business.path, "funsd", tmp_path / "funsd")
    folders = {"train": "training_data", "validation": "validation_data", "test": "testing_data"}
    for record in with_fields(business):
        path = tmp_path / "funsd" / folders[record["split"]] / "annotations" / f"{record['id']}.json"
        form = json.loads(path.read_text("utf-8"))["form"]
        assert Image.open(path.parents[1] / "images" / f"{path.stem}.png").size == (record["width"], record["height"])
        assert [entity["id"] for entity in form] == list(range(len(form)))
        words = [
            (line["text"][slice(*word["span"])], word["box"]) for line in record["lines"] for word in line["words"]
        ]
        assert [(word["text"], word["box"]) for entity in form for word in entity["words"]] == words
        for entity in form:
            assert entity["label"] in ("header", "question", "answer", "other")
            for question, answer in entity["linking"]:
                assert (form[question]["label"], form[answer]["label"]) == ("question", "answer")
                assert all([question, answer] in form[end]["linking"] for end in (question, answer))
        if "total" in record["fields"]:
            total = next(entity for entity in form if entity.get("name") == "total")
            assert total["text"] == record["fields"]["total"] and len(total["linking"]) == 1


def test_funsd_finds_each_answers_question(filled, tmp_path):
    export_dataset(filled("Sam Lee").path, "funsd", tmp_path / "funsd")
    form = json.loads(next((tmp_path / "funsd").rglob("*.json")).read_bytes())["form"]
    links = {(form[a]["text"], form[b]["text"]) for entity in form for a, b in entity["linking"]}
    assert links == {
        ("Customer:", "Sam Lee"),
        ("Tel:", "11"),
        ("Fax:", "22"),
        ("Item", "red pen"),
        ("Price", "5"),
        ("Total", "5"),
    }
    assert [(each["text"], each["label"]) for each in form if not each["linking"]] == [
        ("Invoice", "header"),
        ("-", "other"),
    ]


def test_chat_answers_with_the_fields(business, rendered, tmp_path):
    export_dataset(business.path, "chat", tmp_path / "chat", answer="fields", split="train")
    rows = map(json.loads, (tmp_path / "chat/train.jsonl").read_text("utf-8").splitlines())
    assert [json.loads(row["messages"][1]["content"]) for row in rows] == [
        x["fields"] for x in with_fields(business, "train")
    ]
    with pytest.raises(InputError, match="only 4 samples with no fields"):
        export_dataset(rendered("lines", count=4, splits="0,0,100").path, "chat", tmp_path / "none", answer="fields")
    with pytest.raises(InputError, match="--answer does not apply to donut"):
        export_dataset(business.path, "donut", tmp_path / "none", answer="text")
