import json
import os
import pickle
import subprocess
import sys

import cv2
import jiwer
import numpy as np
import pytest

from baselines.crnn import Crnn
from baselines.crnn.labels import readable_text
from baselines.crnn.model import CrnnModel
from datagen import InputError, Recipe, Samples
from datagen.recognizer import Context, Input

SHIPPED = Crnn().shipped_model()


@pytest.fixture(scope="module")
def crnn():
    recognizer = Crnn()
    recognizer.load(SHIPPED)
    return recognizer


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
    texts = crnn.read([Input(each.image, "line") for each in samples])
    assert jiwer.cer([readable_text(each.truth["text"]) for each in samples], texts) < 0.04


def test_digits_brackets_and_latin_come_in_logical_order(crnn, tmp_path):
    text = "قال (نعم) في سنة ١٩٤٧ عن Modern Art رقم 385 فقط"
    assert crnn.read([Input(draw(tmp_path, text), "line")]) == [text]


def test_reads_a_page_line_by_line(crnn):
    page = Samples(Recipe(kind="pages", count=1, paper="120x90", sizes=13, fonts="amiri", degrade="scan"))[0]
    (lines,) = crnn.read([Input(page.image, "page")])
    assert len(lines) == len(page.truth["lines"]) > 2
    assert (
        jiwer.cer([readable_text(line["text"]) for line in page.truth["lines"]], [line.text for line in lines]) < 0.05
    )


@pytest.mark.parametrize("shape", [(1, 1), (1, 900), (900, 1), (2, 3), (60, 400)])
def test_odd_images(crnn, shape):
    noise = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    images = (np.full(shape, 255, np.uint8), np.zeros(shape, np.uint8), noise)
    white, black, noisy = crnn.read([Input(image, "line") for image in images])
    assert white == black == ""
    assert isinstance(noisy, str)


def test_reading_needs_no_torch(tmp_path):
    cv2.imwrite(str(tmp_path / "line.png"), draw(tmp_path, "كتاب جديد في التاريخ"))
    program = (
        "import sys; sys.modules['torch'] = None\n"
        "import cv2; from baselines.crnn import Crnn; from datagen.recognizer import Input\n"
        "crnn = Crnn(); crnn.load(crnn.shipped_model()); print(*crnn.read([Input(cv2.imread(sys.argv[1], 0), 'line')]))"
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
        "from baselines.crnn import Crnn; crnn = Crnn(); crnn.load(crnn.shipped_model())"
    )
    environment = {name: value for name, value in os.environ.items() if name != "ORT_DISABLE_TELEMETRY"}
    environment |= {"HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    assert b"off before" in subprocess.check_output([sys.executable, "-c", program], env=environment)
    assert not list(tmp_path.iterdir()), "it stores a device's id and a queue of events"


def test_the_runtime_takes_the_threads_of_the_context():
    crnn = Crnn()
    crnn.context = Context(threads=2)
    crnn.load(SHIPPED)
    assert crnn._network._session._session.get_session_options().intra_op_num_threads == 2


def test_a_loaded_recognizer_can_go_to_another_process(crnn, tmp_path):
    text = "كتاب جديد في التاريخ"
    assert pickle.loads(pickle.dumps(crnn)).read([Input(draw(tmp_path, text), "line")]) == [text]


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
def test_a_shipped_model_is_small_and_comes_from_one_training_on_its_recipe(name):
    path = Crnn(shipped=name).shipped_model()
    assert path.stat().st_size < 5_000_000
    [training] = CrnnModel.load(path).history
    assert json.loads(path.with_suffix(".json").read_bytes()) == [training]
    assert f"recipe={name} " in training["command"] and training["cpu_seconds"] < 7_200


@pytest.mark.parametrize(
    ("options", "text", "plain"),
    [({"marks": True}, "كَتَبَ الْوَلَدُ", "كتب الولد"), ({"language": "fa"}, "این یک کتاب است", "اين يك كتاب است")],
)
def test_the_default_model_writes_marks_and_persian_only_when_asked(crnn, tmp_path, options, text, plain):
    asked, inputs = Crnn(**options), [Input(draw(tmp_path, text), "line")]
    asked.load(SHIPPED)
    assert (asked.read(inputs), crnn.read(inputs)) == ([text], [plain])


def test_the_hand_variant_reads_simulated_handwriting_better_than_the_default(crnn):
    hand = Crnn(**Crnn.variants["hand"])
    hand.load(hand.shipped_model())
    samples = list(Samples(Recipe(kind="lines", count=12, hand="everyday", fonts="amiri", marks="strip")))
    truths, inputs = [each.truth["text"] for each in samples], [Input(each.image, "line") for each in samples]
    assert jiwer.cer(truths, hand.read(inputs)) < min(0.1, jiwer.cer(truths, crnn.read(inputs)))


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
