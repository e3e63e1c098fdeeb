import shutil
from pathlib import Path

import pytest

from baselines.cascade import Cascade
from baselines.crnn import Crnn
from baselines.hmm import Hmm
from baselines.svm import Svm
from baselines.tesseract import Tesseract
from datagen import InputError

TAGS = [("fa", "fas", tag) for tag in ("fa", "fas", "per", "FA", "fa-IR", "fa_IR")]
TAGS += [("ur", "urd", "ur"), ("ur", "urd", "urd"), ("ar", "ara", "ar"), ("ar", "ara", "ar-EG")]


@pytest.mark.skipif(not shutil.which("tesseract"), reason="needs tesseract")
@pytest.mark.parametrize(("short", "long", "tag"), TAGS)
def test_one_tag_serves_crnn_and_tesseract(tmp_path, short, long, tag):
    assert Crnn(language=tag).language == Crnn(language=f"{tag}+eng").language == short
    with pytest.raises(InputError, match=f"no model for the language '{long}'. Put {long}.traineddata"):
        Tesseract(tag, tessdata=tmp_path)
    for name in (long, "eng", "my_own"):
        Path(tmp_path, f"{name}.traineddata").touch()
    assert Tesseract(f"{tag}+en+my_own", tessdata=tmp_path).language == f"{long}+eng+my_own"


def test_the_package_of_the_language_that_was_asked_for_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match=r"apt install tesseract-ocr tesseract-ocr-fas\."):
        Tesseract("fa")


@pytest.mark.parametrize("recognizer", [Cascade, Crnn, Hmm, Svm])
def test_a_reader_takes_arabic_s_tags_and_names_a_language_that_it_lacks(recognizer):
    for tag in ("ar", "ara", "ar-EG"):
        recognizer(language=tag)
    with pytest.raises(InputError, match="no model for the language 'ps'"):
        recognizer(language="ps")
