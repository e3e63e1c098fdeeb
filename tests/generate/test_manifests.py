import json
import platform
import shutil
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest

from datagen import InputError, Recipe, rebuild, render
from datagen.fonts.finding import bundled_fonts

STANDARD = sorted(Path(__file__).parents[2].glob("manifests/*.json"))


def validate(name, value):
    schema = json.loads((files("datagen") / f"schemas/{name}.schema.json").read_bytes())
    jsonschema.Draft202012Validator(schema).validate(value)


@pytest.mark.parametrize("manifest", STANDARD, ids=lambda path: path.stem)
def test_the_renderer_still_reproduces_the_standard_datasets(manifest, tmp_path):
    """If a change of pixels or truth is meant, run `make manifests`, and say so in CHANGELOG.md."""
    stored = json.loads(manifest.read_bytes())
    if stored["recipe"]["effects"] and stored["versions"]["machine"] != platform.machine():
        pytest.skip("OpenCV's warps round differently on another kind of processor")
    outcome = rebuild(manifest, tmp_path)
    assert outcome.matches, outcome.differences
    validate("manifest", stored)
    validate("manifest", outcome.dataset.manifest)
    validate("record", next(outcome.dataset.records()))
    shutil.rmtree(tmp_path)


def test_there_are_standard_datasets():
    assert {"glyphs", "words", "lines", "pages"} <= {path.stem for path in STANDARD}


def test_a_standard_dataset_is_found_by_name_unless_a_file_has_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert rebuild("words", "out").matches
    with pytest.raises(InputError, match=r"at word, and the standard ones are .*glyphs"):
        rebuild("word", "out")
    Path("words").write_text("{}")
    with pytest.raises(InputError, match="not a mashq manifest"):
        rebuild("words", "out")


def test_the_schemas_can_fail(rendered):
    dataset = rendered("lines", count=10, masks=True)
    record = next(dataset.records())
    validate("record", record)
    record["lines"][0]["letters"][0]["box"].pop()
    for name, value in (("record", record), ("manifest", {**dataset.manifest, "digest": "abc"})):
        with pytest.raises(jsonschema.ValidationError):
            validate(name, value)


@pytest.fixture
def own(tmp_path):
    """A manifest, on its own, of a dataset in the user's font and text."""
    private = tmp_path / "private"
    private.mkdir()
    shutil.copy(bundled_fonts()["amiri"].path, private / "mine.ttf")
    (private / "text.txt").write_text("سطر أول\nسطر ثان", "utf-8")
    recipe = Recipe(kind="lines", fonts=private / "mine.ttf", text=private / "text.txt", degrade="scan", seed=7)
    dataset = render(recipe, private, jobs=1)
    return Path(shutil.copy(dataset.path / "manifest.json", tmp_path)), private


def test_a_manifest_has_no_local_path_and_asks_for_what_it_needs(own, tmp_path):
    manifest, private = own
    assert "private" not in manifest.read_text("utf-8")
    with pytest.raises(InputError, match=r"mine\.ttf.*--fonts"):
        rebuild(manifest, tmp_path / "out")
    with pytest.raises(InputError, match=r"text\.txt.*--text"):
        rebuild(manifest, tmp_path / "out", fonts=str(private))


def test_fonts_and_text_are_known_by_content(own, tmp_path):
    manifest, private = own
    (private / "mine.ttf").rename(private / "renamed.ttf")
    (tmp_path / "text.txt").write_text("سطر أول\r\n\r\nسطر ثان", "utf-16")
    assert rebuild(manifest, tmp_path / "out", fonts=str(private)).matches


def test_a_mismatch_says_what_differs(own, run):
    manifest, private = own
    shutil.copy(bundled_fonts()["amiri-bold"].path, private / "mine.ttf")
    (private / "text.txt").write_text("سطر آخر", "utf-8")
    edited = json.loads(manifest.read_bytes())
    edited["versions"]["uharfbuzz"] = "0.1"
    manifest.write_text(json.dumps(edited))
    said = run("datagen", "render", "--manifest", manifest, "--fonts", private, "--text", private / "text.txt", code=1)
    for difference in ("the font mine differs", "the text differs", "uharfbuzz differs: 0.1"):
        assert difference in said.stdout


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 99}, "Upgrade"),
        ({"fonts": 3}, "damaged"),
        ({"digest": None}, "digest"),
        ({"recipe": None}, "no recipe"),
    ],
)
def test_a_manifest_that_cannot_be_used(rendered, tmp_path, change, message):
    (tmp_path / "m.json").write_text(json.dumps({**rendered("lines", count=10, masks=True).manifest, **change}))
    with pytest.raises(InputError, match=message):
        rebuild(tmp_path / "m.json", tmp_path)
