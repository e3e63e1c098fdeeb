import cv2
import pytest

from baselines.crnn import Crnn
from datagen import Recipe, Samples
from tools import crnn_ablation

RECIPE = """
kind = "words"
effects = [{name = "blur"}, {name = "frame"}]
[[mix]]
name = "plain"
[[mix]]
name = "written"
hand = "everyday"
"""


@pytest.fixture
def folder(tmp_path):
    """Two clear words. The second has a wrong last letter in its text."""
    (tmp_path / "text.txt").write_text("كتاب جديد", encoding="utf-8")
    image = Samples(Recipe(kind="lines", text=tmp_path / "text.txt", fonts="noto-naskh-arabic", dpi=300))[0].image
    (lines := tmp_path / "persian").mkdir()
    for name, text in (("a", "کتاب جدید"), ("b", "کتاب جدیر")):
        cv2.imwrite(str(lines / f"{name}.png"), image)
        (lines / f"{name}.gt.txt").write_text(text, encoding="utf-8")
    return lines


def test_each_run_lacks_one_thing(tmp_path):
    (tmp_path / "mine.toml").write_text(RECIPE)
    runs = {name: Recipe(**each) for name, each in crnn_ablation.variations(str(tmp_path / "mine.toml")).items()}
    assert [part.name for part in runs["no-part-plain"].mix] == ["written"]
    assert [part.recipe.hand for part in runs["mine"].mix] == [None, "everyday"]
    assert [part.recipe.hand for part in runs["no-hand"].mix] == [None, None]
    assert [[effect.name for effect in part.recipe.effects] for part in runs["no-edges"].mix] == [["blur"]] * 2
    assert {part.recipe.allographs for part in runs["no-allographs"].mix} == {0}
    assert "no-ink" not in runs


def test_each_half_is_scored_and_kept(folder, tmp_path, monkeypatch):
    entrant, able = crnn_ablation.entrant_for(Crnn(shipped="books").shipped_model(), folder)
    assert not able
    halves = [crnn_ablation.error_rate(entrant, folder, half, tmp_path) for half in ("first", "second")]
    assert halves == [0, 1 / 9]
    monkeypatch.setattr(crnn_ablation.bench, "run", None)
    assert crnn_ablation.error_rate(entrant, folder, "whole", tmp_path) == 1 / 18


def test_a_run_is_trained_once_and_scored_on_the_first_half(folder, tmp_path, capsys, monkeypatch):
    pytest.importorskip("torch")
    monkeypatch.setattr("baselines.crnn.batches._BATCHES_PER_POOL", 1)
    (tmp_path / "mine.toml").write_text('kind = "words"')
    arguments = [str(tmp_path / "out"), str(folder), "--recipe", str(tmp_path / "mine.toml")]
    crnn_ablation.main([*arguments, "--steps", "1", "--only", "mine"])
    monkeypatch.setattr("baselines.crnn.training.train", None)
    crnn_ablation.main([*arguments, "--steps", "1", "--only", "mine"])
    assert capsys.readouterr().out.count("| mine |") == 2
    assert [path.name.split("-")[1] for path in (tmp_path / "out" / "scores").iterdir()] == ["first"]


def test_a_part_is_scored_on_lines_of_its_own(tmp_path, monkeypatch):
    monkeypatch.setattr(crnn_ablation, "OWN_LINES", 8)
    (tmp_path / "mine.toml").write_text(RECIPE)
    whole, books = crnn_ablation.variations(str(tmp_path / "mine.toml"))["mine"], Crnn(shipped="books").shipped_model()
    (plain,), (written,) = (crnn_ablation.own_error_rates(whole, part, [books]) for part in ("plain", "written"))
    assert plain < written
