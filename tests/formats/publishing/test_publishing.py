import hashlib
import json
import re
import shlex
import shutil

import numpy as np
import pytest
import yaml
from PIL import Image

from datagen import InputError, Recipe, Sample, render
from datagen.dataset.writer import write_dataset
from datagen.fonts.finding import bundled_fonts
from datagen.formats.publishing.folder import publish_dataset


@pytest.fixture
def words(rendered, tmp_path):
    return shutil.copytree(rendered("words", count=20, masks=True).path, tmp_path / "words")


def read_card(folder):
    _, front, body = (folder / "README.md").read_text("utf-8").split("---\n", 2)
    return yaml.safe_load(front), body


def test_the_command_needs_only_the_dataset(run, words, tmp_path):
    run("datagen", "publish", "words")
    out = tmp_path / "words-published"
    sums = dict(reversed(line.split("  ")) for line in (out / "SHA256SUMS").read_text().splitlines())
    files = [path for path in out.rglob("*.*") if not path.name.startswith(".")]
    assert sums == {path.relative_to(out).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}
    front, body = read_card(out)
    assert (front["license"], front["language"], front["size_categories"]) == ("mit", ["ar"], ["n<1K"])
    assert Image.open(out / re.search(r"!\[.*\]\((.*)\)", body)[1]).width > 200
    for expected in ("| train | 16 |", "| Arabic words | 20 |", "OFL-1.1", "model-written"):
        assert expected in body
    assert not {"creator", "url", "datePublished"} & json.loads((out / "croissant.json").read_bytes()).keys()
    assert not any(str(tmp_path).encode() in path.read_bytes() for path in files)


def test_the_cards_command_rebuilds_from_the_users_font_and_text(run, tmp_path, caplog):
    font, text = tmp_path / "my font.ttf", tmp_path / "it's $mine.txt"
    font.write_bytes(bundled_fonts()["amiri"].path.read_bytes() + bytes(4))
    text.write_text("باب البيت\nنهر طويل\n", "utf-8")
    out = publish_dataset(render(Recipe(kind="lines", fonts=str(font), text=str(text)), tmp_path, jobs=1).path)
    front, body = read_card(out)
    assert front["license"] == "unknown"
    assert "--licence" in caplog.text
    command = shlex.split(re.search("```sh\n(.*)\n```", body)[1])
    assert command[4:] == ["--fonts", font.name, "--text", text.name]
    shutil.copy(out / "manifest.json", tmp_path)
    assert "digest matches" in run(*command, "--jobs", "1").stdout


def test_names_stay_text(words):
    name = 'x: "y"\n---\n<script>|[a](b)'
    front, body = read_card(publish_dataset(words, name=name, licence="Ours: v2", authors=["A & B"]))
    assert front["pretty_name"] == 'x: "y" --- <script>|[a](b)'
    assert (front["license"], front["license_name"]) == ("other", "ours-v2")
    prose, citation = body.split("```bibtex")
    assert "<script>" not in prose
    assert "[a](b)" not in prose
    assert r"author = {A \& B}" in citation


def test_imported_data_is_not_called_synthetic_or_given_a_licence(tmp_path):
    samples = [Sample(np.full((9, 9), 200, np.uint8), {"text": "123"})]
    dataset = write_dataset(samples, tmp_path / "scans", kind="lines", source={"name": "archive"})
    front, body = read_card(publish_dataset(dataset.path))
    assert (front["license"], front["pretty_name"]) == ("unknown", "scans")
    assert "archive" in body
    assert "synthetic" not in body + str(front)
    assert "datagen render" not in body


def test_a_damaged_dataset_is_refused(words, tmp_path):
    next(words.glob("train/000/*.png")).unlink()
    with pytest.raises(InputError, match=r"damaged.*missing: train/000/"):
        publish_dataset(words)
    assert not (tmp_path / "words-published").exists()


@pytest.mark.parametrize("options", [{"url": "example"}, {"date": "31/01/2025"}, {"version": "one"}])
def test_bad_credit_is_named(words, options):
    with pytest.raises(InputError, match=f"--{next(iter(options))}"):
        publish_dataset(words, **options)


def test_an_uncommon_licence_has_a_link(words, caplog):
    out = publish_dataset(words, licence="Archive terms")
    assert "Archive terms" in (out / read_card(out)[0]["license_link"]).read_text()
    assert "--licence-url" in caplog.text
    address = "https://example.org/terms"
    for options in ({"licence": "Archive terms", "licence_url": address}, {"licence": address}):
        front, _ = read_card(publish_dataset(words, force=True, **options))
        assert (front["license"], front["license_link"]) == ("other", address)
    assert "license_link" not in read_card(publish_dataset(words, force=True))[0]


def test_the_card_of_a_mix_covers_all_its_parts(run, tmp_path):
    (tmp_path / "a.txt").write_text("باب البيت\nنهر طويل\n", "utf-8")
    (tmp_path / "b.txt").write_text("کتاب من\nپدر خوب\n", "utf-8")
    (tmp_path / "mix.toml").write_text(
        'kind = "lines"\ncount = 4\nfonts = "amiri"\nsplits = "100,0,0"\n[[mix]]\nweight = 1\ntext = "a.txt"\n'
        '[[mix]]\nweight = 1\ntext = "b.txt"\nlanguage = "fa"\nhand = "everyday"\n'
    )
    run("datagen", "render", "--recipe", "mix.toml", "--jobs", "1")
    out = publish_dataset(tmp_path / "data/lines")
    front, body = read_card(out)
    assert front["language"] == ["ar", "fa"]
    assert "handwriting is simulated" in body
    assert "a mix of 2 parts" in body
    command = shlex.split(re.search("```sh\n(.*)\n```", body)[1])
    assert command[4:] == ["--text", "a.txt", "--text", "b.txt"]
    shutil.copy(out / "manifest.json", tmp_path)
    assert "digest matches" in run(*command, "--jobs", "1", "--out", "again").stdout
