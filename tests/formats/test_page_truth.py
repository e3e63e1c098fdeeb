"""The text, order and outlines of imported pages."""

import json
import re
from itertools import permutations

import pytest
from PIL import Image

from datagen import InputError, export_dataset, import_dataset
from datagen.core.truth import is_partly_transcribed
from datagen.formats.importer import open_truth, read_page_text
from tests.formats.documents import (
    FIRST,
    SECOND,
    THIRD,
    alto,
    alto_line,
    backwards,
    coords,
    equiv,
    line,
    noted,
    one_line,
    page,
    region,
    texts,
    words,
)  # fmt: skip

ENGLISH = "The words كتاب and قلم are nouns"


@pytest.fixture
def read(scans):
    return lambda content, **options: scans({"p.png": None, "p.xml": content}, **options)


def lines_of(dataset):
    return next(dataset.records())["lines"]


def placed(found):
    return [found["text"][slice(*word["span"])] for word in sorted(found["words"], key=lambda word: word["box"][0])]


@pytest.mark.parametrize("text", [FIRST, "من باب من دار"])
def test_a_lines_text_stands_however_its_words_are_stored(read, text):
    for stored in permutations(text.split()):
        dataset = read(page(region(line(text, inner=words(" ".join(stored), backwards(text))))))
        (found,) = lines_of(dataset)
        assert (found["text"], placed(found)) == (text, backwards(text).split())
        assert not dataset.manifest["notes"]


@pytest.mark.parametrize("stale", ["السوف الى الوند ذهب", "سوق"])
def test_words_that_spell_another_text_lose_their_boxes(read, stale):
    dataset = read(page(region(line(FIRST, inner=words(stale, stale)))))
    assert texts(dataset) == [FIRST]
    assert "words" not in lines_of(dataset)[0]
    assert noted(dataset, "spell another text") == 1


@pytest.mark.parametrize(
    "text, from_left",
    [(ENGLISH, ENGLISH), ("See كتاب and قلم",) * 2, ("See كتاب جديد هنا", "See هنا جديد كتاب")],
)
@pytest.mark.parametrize("own_text", [True, False])
def test_a_left_to_right_line_with_arabic_in_it_is_not_reversed(read, text, from_left, own_text):
    (found,) = lines_of(read(page(region(line(text if own_text else None, inner=words(text, from_left))))))
    assert (found["text"], found["direction"], placed(found)) == (text, "ltr", from_left.split())


def test_text_stored_from_the_left_is_turned_and_counted_unless_the_user_says_no(read):
    content = page(region(line(backwards(FIRST), inner=words(FIRST, backwards(FIRST)))))
    dataset = read(content)
    assert (texts(dataset), noted(dataset, "--text-order")) == ([FIRST], 1)
    assert texts(read(content, text_order="logical")) == [backwards(FIRST)]


def test_nearly_visual_text_is_turned_only_on_a_page_stored_from_the_left(read):
    nearly = line("المساء قبل عاد ثم".replace("المساء ", "") + " المساء", 1, words(SECOND, backwards(SECOND), 1))
    with pytest.raises(InputError, match=r"p\.xml has text that may be in visual order"):
        read(page(region(nearly)))
    assert texts(read(page(region(nearly)), text_order="logical")) == ["قبل عاد ثم المساء"]
    exact = line(backwards(FIRST), inner=words(FIRST, backwards(FIRST)))
    assert texts(read(page(region(exact + nearly)))) == [f"{FIRST}\n{SECOND}"]


def test_a_page_upside_down_keeps_its_text(read):
    rows = [line(text, 2 - row, words(text, text, 2 - row)) for row, text in enumerate((FIRST, SECOND, THIRD))]
    assert texts(read(page(region("".join(rows))))) == [f"{FIRST}\n{SECOND}\n{THIRD}"]


@pytest.mark.parametrize(
    "body, outlined, only_in_region",
    [
        (region("", f"{FIRST}\n{SECOND}"), [], 2),
        (region(line(None) + line("", 1), f"{FIRST}\n{SECOND}"), [FIRST, SECOND], 2),
        (region(line(None) + line(SECOND, 1), f"{FIRST}\n{SECOND}"), [FIRST, SECOND], 1),
        (region(line(None), f"{FIRST}\n{SECOND}"), [], 2),
        (region(line(FIRST), f"{FIRST}\n{SECOND}"), [FIRST], 1),
        (region(line(FIRST)) + region("", SECOND, "b"), [FIRST], 1),
        (region(region("", FIRST, "a") + region("", SECOND, "b"), f"{FIRST}\n{SECOND}"), [], 2),
        (
            f"<TableRegion><TableCell>{equiv(FIRST)}</TableCell>{region(line(SECOND))}</TableRegion>",
            [SECOND],
            1,
        ),
        (region(line(FIRST) + line(SECOND, 1), f"{FIRST} {SECOND}"), [FIRST, SECOND], 0),
    ],
    ids=range(9),
)
def test_text_that_only_a_region_has_is_truth(read, tmp_path, body, outlined, only_in_region):
    dataset = read(page(body))
    assert texts(dataset) == [f"{FIRST}\n{SECOND}"]
    assert [found["text"] for found in lines_of(dataset) if found["polygon"] and found["text"]] == outlined
    assert noted(dataset, "only the region") == only_in_region
    for format in ("page", "alto"):
        export_dataset(dataset.path, format, tmp_path / format)
        back = import_dataset(tmp_path / format, tmp_path / f"{format}-back")
        assert texts(back) == texts(dataset)
        assert [found["text"] for found in lines_of(back) if found["polygon"] and found["text"]] == outlined


def test_a_stale_region_text_gives_way_to_its_lines(read):
    dataset = read(page(region(line(FIRST), THIRD)))
    assert (texts(dataset), noted(dataset, "differs")) == ([FIRST], 1)


def test_text_in_glyphs_or_a_later_reading_is_not_lost(read):
    glyphs = "<Word>" + "".join(f"<Glyph>{equiv(char)}</Glyph>" for char in "باب") + "</Word>"
    assert texts(read(page(region(line(None, inner=glyphs) + line(SECOND, 1, equiv("")))))) == [f"باب\n{SECOND}"]


@pytest.mark.parametrize("shape", ["", '<Coords points=""/>'])
def test_an_empty_line_goes_alone_and_one_without_coordinates_keeps_its_text(read, shape):
    dataset = read(page(region(line(FIRST) + line("", 1, shape=shape) + line(SECOND, 2, shape=shape))))
    assert [found["text"] for found in lines_of(dataset)] == [FIRST, SECOND]
    assert noted(dataset, "neither text nor coordinates") == noted(dataset, "no usable outline") == 1


@pytest.mark.parametrize(
    "shapes",
    [
        ('<Baseline points="240,68 575,68"/>', '<Baseline points="240,150 575,170"/>'),
        (coords(0, 0, 600, 300), coords(1, 1, 599, 299)),
        (coords(5, 5, 300, 200),) * 2,
        (coords(0, 0, 0, 0), coords(700, 20, 900, 60)),
    ],
)
def test_lines_without_a_usable_outline_stay_out_of_line_exports(read, tmp_path, caplog, shapes):
    dataset = read(page(region(line(FIRST, 0, shape=shapes[0]) + line(SECOND, 1, shape=shapes[1]) + line(THIRD, 2))))
    assert (texts(dataset), noted(dataset, "no usable outline")) == ([f"{FIRST}\n{SECOND}\n{THIRD}"], 2)
    export_dataset(dataset.path, "tesstrain", tmp_path / "lines")
    assert [path.read_text("utf-8") for path in (tmp_path / "lines").rglob("*.gt.txt")] == [f"{THIRD}\n"]
    assert "left out 2 " in caplog.text
    with pytest.raises(InputError, match="text outside any line box"):
        export_dataset(dataset.path, "coco", tmp_path / "coco")


def test_the_only_line_of_a_page_is_cut_out(read, tmp_path):
    export_dataset(read(one_line(FIRST)).path, "tesstrain", tmp_path / "lines")
    assert Image.open(next((tmp_path / "lines").rglob("*.png"))).height == 80 + 12


@pytest.mark.parametrize("order", ["l0 l1 l2", "s0 s1 s2", "a b l0 l1 l2", "l0 b l2", "l0 l1"])
def test_alto_reading_order_may_name_lines(read, order):
    body = f'<TextBlock ID="a">{alto_line(THIRD, 2)}{alto_line(FIRST)}</TextBlock>'
    dataset = read(
        alto(f'{body}<ComposedBlock ID="b"><TextBlock>{alto_line(SECOND, 1)}</TextBlock></ComposedBlock>', order)
    )
    assert texts(dataset) == [f"{FIRST}\n{SECOND}\n{THIRD}"]
    assert noted(dataset, "reading order omits") == (order == "l0 l1")


def test_alto_blocks_chained_by_idnext(read):
    body = f'<TextBlock ID="b">{alto_line(SECOND, 1)}</TextBlock>'
    body += f'<TextBlock ID="a" IDNEXT="b">{alto_line(FIRST)}</TextBlock>'
    assert texts(read(alto(body))) == [f"{FIRST}\n{SECOND}"]


def test_page_reading_order_may_name_lines(read):
    order = "".join(f'<RegionRefIndexed index="{row}" regionRef="l{row}"/>' for row in (1, 0))
    body = f"<ReadingOrder><OrderedGroup>{order}</OrderedGroup></ReadingOrder>{region(line(SECOND, 1) + line(FIRST))}"
    assert texts(read(page(body))) == [f"{FIRST}\n{SECOND}"]


@pytest.mark.parametrize(
    "parts, text",
    [("ذهب _ الولد ،", "ذهب الولد،"), ("، الولد _ ذهب", "ذهب الولد،"), ("ذهب الولد ،", "ذهب الولد ،")],
)
def test_alto_has_spaces_where_it_has_sp_if_it_has_any(read, parts, text):
    places = {"ذهب": 400, "الولد": 300, "،": 200}
    strings = "".join(
        f'<String CONTENT="{part}" HPOS="{places[part]}" VPOS="20" WIDTH="90" HEIGHT="60"/>'
        if part in places
        else "<SP/>"
        for part in parts.split()
    )
    (found,) = lines_of(read(alto(f"<TextBlock>{alto_line(strings)}</TextBlock>")))
    assert (found["text"], placed(found)) == (text, ["،", "الولد", "ذهب"])


def test_pages_not_transcribed_or_only_in_part_are_counted(scans):
    empty, partial = (page(region(line(text) + line("", 1)), "") for text in ("", FIRST))
    dataset = scans({"a.png": None, "a.xml": empty, "b.png": None, "b.xml": partial})
    assert texts(dataset) == ["", FIRST]
    assert noted(dataset, "pages without any text") == noted(dataset, "partly transcribed") == 1


def untranscribed(dataset):
    record = next(dataset.records())
    boxes = [found["box"] for found in record["lines"] if not found["text"]]
    assert record.get("partly_transcribed", False) == is_partly_transcribed(record) == bool(boxes)
    return boxes


@pytest.mark.parametrize("inner", ["", words(SECOND, backwards(SECOND), 1)], ids=["region", "words too"])
def test_an_emptied_line_does_not_get_its_old_text_back(read, inner):
    dataset = read(page(region(line(FIRST) + line("", 1, inner), f"{FIRST}\n{SECOND}")))
    assert (texts(dataset), untranscribed(dataset)) == ([FIRST], [[10, 110, 580, 190]])


@pytest.mark.parametrize(
    "second, left", [(line("", 1), 1), (line(None, 1), 1), ("", 0)], ids=["emptied", "text deleted", "line deleted"]
)
@pytest.mark.parametrize("alone", [True, False], ids=["in its own region", "with another"])
def test_our_own_draft_is_only_what_its_lines_say(read, second, left, alone):
    apart = region(line(FIRST), FIRST) + region(second, SECOND, "b")
    body = apart if alone else region(line(FIRST) + second, f"{FIRST}\n{SECOND}")
    dataset = read(page(body).replace("<Page ", "<Metadata><Creator>mashq</Creator></Metadata><Page "))
    assert (texts(dataset), len(untranscribed(dataset))) == ([FIRST], left)


def test_a_text_region_without_lines_is_untranscribed_unless_lines_lie_in_it(read):
    below = f"<TextRegion>{coords(10, 200, 580, 280)}</TextRegion>"
    assert untranscribed(read(page(region(line(FIRST)) + below))) == [[10, 200, 580, 280]]
    assert not untranscribed(read(page(region(line(FIRST)) + region("", name="b"))))
    assert not untranscribed(read(page(region(line(FIRST)) + below.replace("Region>", 'Region type="stamp">', 1))))
    block = '<TextBlock HPOS="10" VPOS="200" WIDTH="570" HEIGHT="80"/>'
    assert untranscribed(read(alto(f"<TextBlock>{alto_line(FIRST)}</TextBlock>{block}"))) == [[10, 200, 580, 280]]


def test_a_page_of_reversed_letters_is_refused_until_its_order_is_given(read):
    content = page(region(line(FIRST[::-1])))
    with pytest.raises(InputError, match=r"p\.xml.*--text-order visual"):
        read(content)
    assert texts(read(content, text_order="visual")) == [FIRST]


def test_two_equally_likely_truths_must_agree(scans):
    files = {"p.png": None, "page/p.xml": one_line(FIRST), "alto/p.xml": alto(f"<Block>{alto_line(FIRST)}</Block>")}
    assert texts(scans(files)) == [FIRST]
    with pytest.raises(InputError, match=r"page/p\.xml and alto/p\.xml.*--prefer"):
        scans({"page/p.xml": one_line(SECOND)})
    assert texts(scans({}, prefer="page/")) == [SECOND]


def test_the_summary_counts_what_was_changed(read, run):
    read(page(region("", FIRST)))
    done = run("datagen", "import", "scans", "--out", "mine")
    assert "with text that only the region has" in done.stdout
    assert "1 line with text that only the region has: p.xml" in done.stderr


def test_an_import_that_an_earlier_release_misread_is_not_kept_in_silence(read):
    content = page(region(line(FIRST) + line(SECOND, 1)))
    dataset = read(content)
    del dataset.manifest["notes"]
    (dataset.path / "manifest.json").write_text(json.dumps(dataset.manifest))
    records = dataset.path / "test/metadata.jsonl"
    assert texts(read(content, force=False)) == [f"{FIRST}\n{SECOND}"]
    records.write_text(records.read_text("utf-8").replace(FIRST, backwards(FIRST)), "utf-8")
    with pytest.raises(InputError, match="--force"):
        read(content, force=False)


HOCR = """<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Transitional//EN" "xhtml1-transitional.dtd">
<html><head><title>page</title><meta charset=utf-8></head><body><div class='ocr_page' title='bbox 0 0 600 300'>
<p class='ocr_par'>{}</p></div></body></html>"""


def hocr_word(text, x):
    return f"<span class='ocrx_word' title='bbox {x} 0 {x + 50} 40; x_wconf 90'>{text}</span>"


@pytest.mark.parametrize(
    "content",
    [
        page(region(line("باب الدار") + line("a &amp; b", 1))),
        alto(f"<TextBlock>{alto_line('باب الدار')}{alto_line('a &amp; b', 1)}</TextBlock>"),
        HOCR.format("<span class=ocr_line>باب&nbsp;الدار</span><br><span class=ocr_caption>a &amp; b</span>"),
        *(
            HOCR.format(
                f"<span class='ocr_line'>{hocr_word('<b>با</b>ب', 300)}{gap}{hocr_word('الدار', 200)}</span>"
                "<span class='ocr_line'>a &amp; b</span>"
            )
            for gap in ("\n ", "")
        ),
    ],
    ids=range(5),
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_the_text_of_a_page_file(tmp_path, content, encoding):
    (tmp_path / "p.xml").write_text(content, encoding)
    assert read_page_text(tmp_path / "p.xml") == "باب الدار\na & b"


@pytest.mark.parametrize("format", ["page", "alto", "hocr"])
@pytest.mark.parametrize("level", ["line", "word", "letter"])
def test_our_exports_give_back_their_text(rendered, tmp_path, format, level):
    book = rendered("pages", count=2, layout="book", paper="a5", dpi=100, sizes="14")
    export_dataset(book.path, format, tmp_path, level=level)
    for record in book.records():
        file = next(path for path in tmp_path.rglob(f"{record['id']}.*") if path.suffix != ".png")
        assert read_page_text(file) == record["text"]


@pytest.mark.parametrize(
    "name, content",
    [("p.gt.txt", FIRST), ("p.txt", FIRST), ("p.xml", one_line(FIRST)), ("a.csv", f"image,text\np.png,{FIRST}")],
    ids=range(4),
)
def test_truth_without_images_can_be_opened_for_scoring(tmp_path, name, content):
    (tmp_path / name).write_text(content, "utf-8")
    with open_truth(tmp_path) as dataset:
        assert [(record["origin"][:2], record["text"]) for record in dataset.records()] == [("p.", FIRST)]


@pytest.mark.parametrize("omitted", range(3))
def test_a_region_that_the_reading_order_omits_goes_by_its_place(read, omitted):
    rows = (FIRST, SECOND, THIRD)
    order = "".join(f'<RegionRefIndexed index="{row}" regionRef="r{row}"/>' for row in range(3) if row != omitted)
    body = "".join(region(line(rows[row], row), name=f"r{row}") for row in (2, 0, 1))
    assert texts(read(page(f"<ReadingOrder><OrderedGroup>{order}</OrderedGroup></ReadingOrder>{body}"))) == [
        "\n".join(rows)
    ]


def test_a_line_that_begins_in_latin_runs_as_its_paragraph(read):
    dataset = read(page(region(line(FIRST) + line("Microsoft Windows Server فقط", 1))))
    assert [found["direction"] for found in lines_of(dataset)] == ["rtl", "rtl"]


def test_a_line_that_may_run_either_way_gets_no_visual_label(scans, tmp_path):
    files = {"a.png": None, "a.txt": FIRST, "b.png": None, "b.txt": "Windows نظام"}
    assert export_dataset(scans(files).path, "easyocr", tmp_path / "visual") == 1
    assert export_dataset(scans(files).path, "easyocr", tmp_path / "logical", text_order="logical") == 2
    assert export_dataset(scans(files, direction="rtl").path, "easyocr", tmp_path / "known") == 2


@pytest.mark.parametrize("format", ["page", "alto", "hocr"])
def test_a_line_upside_down_keeps_its_text_and_its_way_up(read, tmp_path, format):
    upright = line(FIRST, 0, '<Baseline points="10,80 580,80"/>' + words(FIRST, backwards(FIRST)))
    hanging = line(SECOND, 1, '<Baseline points="580,130 10,130"/>' + words(SECOND, SECOND, 1))
    dataset = read(page(region(upright + hanging)))
    export_dataset(dataset.path, format, tmp_path / "exported")
    again = import_dataset(tmp_path / "exported", tmp_path / "again")
    assert texts(dataset) == texts(again) == [f"{FIRST}\n{SECOND}"]
    for each in [dataset] if format == "hocr" else [dataset, again]:
        assert [found["baseline"][0][0] for found in lines_of(each)] == [580, 10]  # where reading starts


@pytest.mark.parametrize("by_first_release", [True, False])
def test_our_export_keeps_text_that_only_a_region_has(read, tmp_path, by_first_release):
    dataset = read(page(region(line(FIRST) + line(SECOND, 1, shape="") + line("", 2))))
    export_dataset(dataset.path, "page", tmp_path / "exported")
    (file,) = (tmp_path / "exported").rglob("*.xml")
    if by_first_release:
        file.write_text(re.sub(r'<Comments>.*?</Comments>| comments="[^"]*"', "", file.read_text("utf-8")), "utf-8")
    again = import_dataset(tmp_path / "exported", tmp_path / "again")
    assert [found["text"] for found in lines_of(again)] == [FIRST, SECOND, ""]
