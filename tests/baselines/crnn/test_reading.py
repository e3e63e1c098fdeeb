import json
import os
import pickle
import subprocess
import sys

import cv2
import jiwer
import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from baselines.crnn import Crnn
from baselines.crnn.labels import readable_text
from baselines.crnn.model import CrnnModel
from datagen import InputError, Recipe, Samples
from datagen.recognizer import Context, Input
from tests.baselines.drawn_pages import shipped_crnn, texts_of

SHIPPED = Crnn().shipped_model()


@pytest.fixture(scope="module")
def crnn():
    return shipped_crnn()


def draw(folder, text):
    (folder / "text.txt").write_text(text, encoding="utf-8")
    return Samples(Recipe(kind="lines", text=folder / "text.txt", fonts="noto-naskh-arabic", sizes=14, dpi=300))[
        0
    ].image


@pytest.mark.parametrize("degrade", ["none", "scan", "photocopy", "photo"])
def test_reads_unseen_text(crnn, degrade):
    samples = [
        each for each in Samples(Recipe(kind="lines", count=60, degrade=degrade)) if each.truth["split"] == "test"
    ]
    texts = texts_of(crnn, [each.image for each in samples])
    assert jiwer.cer([readable_text(each.truth["text"], marks=True) for each in samples], texts) < 0.04


@pytest.mark.parametrize(
    "text",
    [
        "قال (نعم) في سنة ١٩٤٧ عن Modern Art رقم 385 فقط",
        "ثمن التذكرة $75 أو €60 للشخص",
        "اكتب إلى help@example.net اليوم",
        "هاتف المكتب +971 4 555 0182 صباحا",
        "صار الرصيد -480.25 بعد السحب",
        "قال تعالى ﴿وقل رب زدني علما﴾ في كتابه",
        "Une très belle journée à Zürich",
        "كَتَبَ الْوَلَدُ دَرْسَهُ",
        "بچه\u200cها به مدرسه می\u200cروند",
        "یہ کتاب بہت اچھی ہے",
    ],
)
def test_a_line_is_read_as_it_was_typed_with_no_option(crnn, tmp_path, text):
    assert texts_of(crnn, [draw(tmp_path, text)]) == [text]


def test_reads_a_page_line_by_line(crnn):
    page = Samples(Recipe(kind="pages", count=1, paper="120x90", sizes=13, fonts="amiri", degrade="scan"))[0]
    (lines,) = crnn.read([Input(page.image, "page")])
    assert len(lines) == len(page.truth["lines"]) > 2
    assert (
        jiwer.cer(
            [readable_text(line["text"], marks=True) for line in page.truth["lines"]], [line.text for line in lines]
        )
        < 0.05
    )


@pytest.mark.parametrize("shape", [(1, 1), (1, 900), (900, 1), (2, 3), (60, 400)])
def test_odd_images(crnn, shape):
    noise = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    images = (np.full(shape, 255, np.uint8), np.zeros(shape, np.uint8), noise)
    white, black, noisy = texts_of(crnn, images)
    assert white == black == ""
    assert isinstance(noisy, str)


def test_reading_needs_no_torch(tmp_path):
    cv2.imwrite(str(tmp_path / "line.png"), draw(tmp_path, "كتاب جديد في التاريخ"))
    program = (
        "import sys; sys.modules['torch'] = None\n"
        "import cv2; from baselines.crnn import Crnn; from datagen.recognizer import Input\n"
        "crnn = Crnn(); crnn.load(crnn.shipped_model()); image = cv2.imread(sys.argv[1], 0)\n"
        "print(crnn.read([Input(image, 'page')])[0][0].text)"
    )
    command = [sys.executable, "-X", "utf8", "-c", program, tmp_path / "line.png"]
    assert subprocess.check_output(command, encoding="utf-8").strip() == "كتاب جديد في التاريخ"


def test_the_runtime_keeps_no_telemetry(tmp_path):
    program = (
        "import os, sys\n"
        "def guard(event, arguments):\n"
        "    if event == 'import' and arguments[0] == 'onnxruntime':\n"
        "        assert os.environ.get('ORT_DISABLE_TELEMETRY') == '1'\n"
        "        print('off before the import')\n"
        "sys.addaudithook(guard)\n"
        "from baselines.crnn import Crnn; crnn = Crnn(); crnn.load(crnn.shipped_model()); crnn.line_reader()"
    )
    environment = {name: value for name, value in os.environ.items() if name != "ORT_DISABLE_TELEMETRY"}
    environment |= {"HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    assert b"off before" in subprocess.check_output([sys.executable, "-c", program], env=environment)
    assert not list(tmp_path.iterdir()), "it stores a device's id and a queue of events"


def test_the_runtime_takes_the_threads_of_the_context():
    crnn = Crnn()
    crnn.context = Context(threads=2)
    crnn.load(SHIPPED)
    assert crnn.line_reader()._printed._network._session._session.get_session_options().intra_op_num_threads == 2


def test_a_loaded_recognizer_can_go_to_another_process(crnn, tmp_path):
    text = "كتاب جديد في التاريخ"
    assert texts_of(pickle.loads(pickle.dumps(crnn)), [draw(tmp_path, text)]) == [text]


@pytest.mark.parametrize(("options", "message"), [({"language": "fa"}, "only on ar"), ({"marks": True}, "vowel marks")])
def test_a_model_says_what_it_cannot_read(options, message):
    crnn = Crnn(shipped="books", **options)
    crnn.load(crnn.shipped_model())
    with pytest.raises(InputError, match=message):
        crnn.read([Input(np.full((9, 9), 255, np.uint8), "line")])


@pytest.mark.parametrize(
    "options", [{"language": "en"}, {"size": "huge"}, {"shipped": "../x"}, {"ngram_weight": float("nan")}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Crnn(**options)


@pytest.mark.parametrize("name", ["print", "handwriting", "books"])
def test_a_shipped_model_is_small_and_its_history_is_published(name):
    path = Crnn(shipped=name).shipped_model()
    assert path.stat().st_size < 10_000_000
    history = CrnnModel.load(path).history
    assert json.loads(path.with_suffix(".json").read_bytes()) == history
    assert f"recipe={name}" in history[-1]["command"]
    assert not any("--data" in stage["command"] for stage in history)


@pytest.mark.parametrize(
    ("options", "text", "forced"),
    [({"marks": False}, "كَتَبَ الْوَلَدُ", "كتب الولد"), ({"language": "ar"}, "این یک کتاب است", "اين يك كتاب است")],
)
def test_an_option_forces_a_choice(tmp_path, options, text, forced):
    assert texts_of(shipped_crnn(**options), [draw(tmp_path, text)]) == [forced]


def test_handwriting_is_told_from_print(crnn):
    samples = list(Samples(Recipe(kind="lines", count=12, hand="everyday", fonts="amiri", marks="strip")))
    truths, images = [each.truth["text"] for each in samples], [each.image for each in samples]
    told, as_print = (jiwer.cer(truths, texts_of(each, images)) for each in (crnn, shipped_crnn(shipped="print")))
    assert told < min(0.1, 0.7 * as_print)


def test_right_words_are_surer_than_wrong_ones(crnn):
    samples = Samples(Recipe(kind="lines", count=30, hand="everyday", degrade="aged", marks="strip", seed=5))
    words = [
        (word.text in sample.truth["text"].split(), word.confidence)
        for sample in samples
        for line in crnn.read([Input(sample.image, "line")])[0]
        for word in line.words
    ]
    assert roc_auc_score(*zip(*words, strict=True)) > 0.8


@pytest.mark.parametrize("content", [b"", b"not a model", SHIPPED.read_bytes()[:50_000]], ids=["empty", "text", "cut"])
def test_other_files_are_refused(tmp_path, content):
    (tmp_path / "model").write_bytes(content)
    with pytest.raises(InputError, match="not a model of the crnn"):
        Crnn().load(tmp_path / "model")


@pytest.mark.parametrize(
    ("label", "read"),
    [("مُدَرِّسٌ", "مدرس"), ("طويـــل", "طويل"), ("٣ هـ", "٣ هـ"), ("سا\u0654ل", "سأل"), ("\u200fفي  بيت\n", "في بيت")],
)
def test_what_is_read_of_a_label(label, read):
    assert readable_text(label) == read


def test_marks_and_zwnj_are_kept_when_asked():
    label = "\u200cد\u0651\u064eر می\u200c\u200cرود\u200c \u200fهـ\u0670ذا"
    assert readable_text(label, marks=True, zwnj=True) == "د\u064e\u0651ر می\u200cرود هـ\u0670ذا"
    assert readable_text(label, zwnj=True) == "در می\u200cرود هذا"
