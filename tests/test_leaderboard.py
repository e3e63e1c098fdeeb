import json

import cv2
import numpy as np
import pytest
from click.testing import CliRunner

from tools.leaderboard.__main__ import main
from tools.leaderboard.entry import FOLDER, read_entries
from tools.leaderboard.page import PAGE, build_page

READER = """
from datagen.recognizer import Recognizer

class Reader(Recognizer):
    tasks = ("read",)

    def __init__(self, answer: str = "خطأ"):
        self.answer = answer

    def read(self, inputs):
        return [self.answer] * len(inputs)
"""


@pytest.fixture
def enter(tmp_path):
    (tmp_path / "reader.py").write_text(READER, "utf-8")
    (lines := tmp_path / "real/hard-lines/persian").mkdir(parents=True)
    for name, text in (("1", "کتاب"), ("10", "کتاب."), ("2", "کتاب"), ("3", "کباب")):
        cv2.imwrite(str(lines / f"{name}.png"), np.full((20, 60), 255, np.uint8))
        (lines / f"{name}.gt.txt").write_text(text, "utf-8")

    def call(*more):
        places = ["--entries", tmp_path / "entries", "--page", tmp_path / "page.md"]
        flags = ["--recognizer", tmp_path / "reader.py", "--real", tmp_path / "real", "--work", tmp_path / "work"]
        return CliRunner().invoke(main, list(map(str, [*places, "enter", *flags, "--set", "persian", *more])))

    return call


def test_the_page_is_what_the_entries_give():
    assert PAGE.read_text("utf-8") == build_page(read_entries(FOLDER)), "run: python -m tools.leaderboard build"


def test_an_entry_has_figures_and_nothing_of_the_data(enter, tmp_path):
    assert enter("--name", "mine", "--option", "fa:answer=كتاب", "--option", "ur:answer=لا").exit_code == 0
    stored = (tmp_path / "entries/mine.json").read_text("ascii")
    assert "\\u" not in stored and str(tmp_path) not in stored
    scores = json.loads(stored)["sets"]["persian"]["scores"]
    assert scores["standard"] == pytest.approx({"cer": 2 / 17, "second": 1 / 8}, abs=1e-5)
    assert scores["letters"] == {"cer": 1 / 16, "second": 1 / 8}
    assert "| `mine` |  | 11.8% (12.5) |" in (tmp_path / "page.md").read_text("utf-8")

    (tmp_path / "real/hard-lines/persian/1.gt.txt").write_text("دیگر", "utf-8")
    refused = enter("--name", "other")
    assert refused.exit_code == 2 and "different data" in refused.output
    assert not (tmp_path / "entries/other.json").exists()


def test_a_name_must_suit_a_file_and_a_strangers_page_is_kept(enter, tmp_path):
    assert "give --name" in enter().output
    (tmp_path / "page.md").write_text("mine")
    refused = CliRunner().invoke(main, ["--page", str(tmp_path / "page.md"), "build"])
    assert refused.exit_code == 2 and (tmp_path / "page.md").read_text() == "mine"
