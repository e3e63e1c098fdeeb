import json

import pytest
from lxml import etree
from PIL import Image

from datagen import InputError
from datagen.formats.exporter import export_dataset
from datagen.formats.importer import import_dataset, open_data

SCHEMAS = {"page": "pagecontent-2019-07-15.xsd", "alto": "alto-4-4.xsd"}


@pytest.fixture
def book(rendered):
    return rendered("pages", count=2, layout="book", paper="a5", dpi=100, sizes="14")


@pytest.mark.parametrize("format", SCHEMAS)
def test_exports_are_read_back(book, tmp_path, format):
    export_dataset(book.path, format, tmp_path / "xml")
    back = {record["checksum"]: record for record in import_dataset(tmp_path / "xml", tmp_path / "back").records()}
    for record in book.records():
        other = back.pop(record["checksum"])
        assert (other["text"], other["split"]) == (record["text"], record["split"])
        assert [(r["type"], r["lines"]) for r in other["regions"]] == [
            (r["type"], r["lines"]) for r in record["regions"]
        ]
        for line, read in zip(record["lines"], other["lines"], strict=True):
            for field in ("text", "direction", "polygon", "baseline"):
                assert read[field] == line[field]
            assert read["words"] == [{"span": word["span"], "box": word["box"]} for word in line["words"]]
    assert not back


@pytest.mark.parametrize("format", SCHEMAS)
@pytest.mark.parametrize("level", ["line", "word", "letter"])
def test_exports_are_valid(book, rendered, shared, tmp_path, format, level):
    definition = etree.parse(shared(f"schemas/{SCHEMAS[format]}"))
    for imported in definition.iterfind("{*}import"):
        imported.set("schemaLocation", shared("schemas/xlink.xsd").as_uri())
    schema = etree.XMLSchema(definition)
    lines = rendered("lines", count=3, marks="add")
    for dataset in (book, lines):
        export_dataset(dataset.path, format, tmp_path / dataset.kind, level=level)
    documents = [etree.parse(path) for path in tmp_path.rglob("*.xml")]
    assert len(documents) == 5
    for document in documents:
        schema.assertValid(document)
        assert (document.find(".//{*}Glyph") is not None) == (level == "letter")


def test_baselines_are_written_from_the_left(book, tmp_path):
    export_dataset(book.path, "alto", tmp_path / "xml")
    lines = etree.parse(next(tmp_path.rglob("*.xml"))).findall(".//{*}TextLine")
    baselines = [list(map(int, line.get("BASELINE").split())) for line in lines]
    assert baselines and all(baseline[0] < baseline[-2] for baseline in baselines)


def coords(x0, x1, y=10):
    return f'<Coords points="{x0},{y} {x1},{y} {x1},{y + 20} {x0},{y + 20}"/>'


def equiv(text):
    return f"<TextEquiv><Unicode>{text}</Unicode></TextEquiv>"


def region(name, text, words=""):
    return f'<TextRegion id="{name}"><TextLine>{coords(0, 400)}{words}{equiv(text)}</TextLine></TextRegion>'


def page(body, image="p.png", size=(400, 100)):
    return (
        '<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2013-07-15">'
        f'<Page imageFilename="{image}" imageWidth="{size[0]}" imageHeight="{size[1]}">{body}</Page></PcGts>'
    )


@pytest.fixture
def read(tmp_path):
    def call(content, name="doc.xml"):
        Image.new("L", (400, 100), 255).save(tmp_path / "p.png")
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        with open_data(tmp_path) as dataset:
            return next(dataset.records())

    return call


@pytest.mark.parametrize("words_from_left", [False, True])
@pytest.mark.parametrize("text_from_left", [False, True])
def test_words_come_in_logical_order(read, words_from_left, text_from_left):
    logical, visual = "في Open Data اليوم .".split(), ". اليوم Open Data في".split()  # noqa: SIM905
    places = {word: 70 * number for number, word in enumerate(visual)}
    stored = visual if words_from_left else logical
    words = "".join(f"<Word>{coords(places[word], places[word] + 60)}{equiv(word)}</Word>" for word in stored)
    (line,) = read(page(region("a", " ".join(visual if text_from_left else logical), words)))["lines"]
    assert line["text"] == " ".join(logical)
    assert [(line["text"][slice(*word["span"])], word["box"][0]) for word in line["words"]] == [
        (word, places[word]) for word in logical
    ]


def test_reading_order(read):
    references = '<RegionRefIndexed index="10" regionRef="a"/><RegionRefIndexed index="2" regionRef="table"/>'
    body = (
        region("unlisted", "ثالث") + region("a", "ثان") + f'<TableRegion id="table">{region("c", "أول")}</TableRegion>'
    )
    record = read(page(f"<ReadingOrder><OrderedGroup>{references}</OrderedGroup></ReadingOrder>{body}"))
    assert record["text"] == "أول\nثان\nثالث"


def test_alto_in_other_units(read):
    strings = '<String CONTENT="باب" HPOS="1000" VPOS="0" WIDTH="200" HEIGHT="90"/><SP/>'
    strings += '<String CONTENT="الدار" HPOS="600" VPOS="0" WIDTH="300" HEIGHT="90"/>'
    (line,) = read(
        '<a:alto xmlns:a="http://www.loc.gov/standards/alto/ns-v2#"><Description><MeasurementUnit>mm10'
        "</MeasurementUnit><sourceImageInformation><fileName>C:\\scans\\p.tif</fileName></sourceImageInformation>"
        '</Description><Layout><Page WIDTH="2000" HEIGHT="500"><PrintSpace><TextBlock><TextLine BASELINE="70">'
        f"{strings}</TextLine></TextBlock></PrintSpace></Page></Layout></a:alto>"
    )["lines"]
    assert (line["text"], line["box"], line["baseline"]) == ("باب الدار", [120, 0, 240, 18], [[240, 14], [120, 14]])


def test_line_boxes(read):
    lines = [{"bbox": [5, 5, 390, 40], "text": "باب الدار"}, {"bbox": [5, 50, 900, 90], "text": None}]
    record = read(json.dumps({"image": "p.png", "lines": lines}), "p.json")
    assert record["text"] == "باب الدار"
    assert [(line["text"], line["box"][2]) for line in record["lines"]] == [("باب الدار", 390), ("", 400)]


@pytest.mark.parametrize("declared, saved", [("UTF-8", "utf-16"), ("windows-1256",) * 2, ("UTF-16", "utf-8")])
def test_encodings(read, declared, saved):
    content = f'<?xml version="1.0" encoding="{declared}"?>{page(region("a", "باب الدار"))}'
    assert read(content.encode(saved), "page/doc.xml")["text"] == "باب الدار"


@pytest.mark.parametrize(
    "content, message",
    [
        ('<!DOCTYPE PcGts [<!ENTITY a "x">]>' + page(region("a", "&a;")), "entities"),
        ('<!DOCTYPE PcGts [<!ENTITY a SYSTEM "p.png">]>' + page(region("a", "&a;")), "entities"),
        (page("<a>" * 300 + "</a>" * 300), "depth"),
        (page(region("a", "باب"))[:-9], "not well-formed"),
        (page(region("a", "باب"), "../q.png"), "leaves the dataset's folder"),
        (page(region("a", "باب"), "other.png"), "page without its image"),
        (page(region("a", "باب"), size=(100, 400)), "its image is 400 × 100"),
        (page(region("a", "باب")).replace("400,10", "nan,10"), "not a list of numbers"),
    ],
    ids=range(8),
)
def test_bad_xml_is_named(read, content, message):
    with pytest.raises(InputError, match=message) as raised:
        read(content)
    assert "doc.xml" in str(raised.value)


def test_real_pages(shared):
    with open_data(shared("real/pages/ulb")) as dataset:
        assert (dataset.kind, len(dataset)) == ("pages", 1)
        bordered = next(sample for sample in dataset if sample.truth["source"] == "ulb")
    assert bordered.image[1500, 300] > 200
    for line in bordered.truth["lines"]:
        lefts = [word["box"][0] for word in line["words"]]
        assert lefts and lefts == sorted(lefts, reverse=True)
