import json

import pytest

from datagen import Recipe, rebuild, render


@pytest.mark.parametrize(
    ("text", "settings", "correction"),
    [
        ("ڽاڽي", {"fonts": "ibm-plex-sans-arabic"}, "font-check"),
        ("كَثِيرٌ", {}, "marked-ligatures"),
        ("قال نعم", {"styles": "slant"}, "tight-boxes"),
        ("تم \u06dd١٢", {}, "auto-shaper"),
        ("ںب", {}, "auto-shaper"),
        ("باڵا", {}, "lam-alef"),
        ("قال نعم", {"sizes": 3}, "visible-ink"),
        ("قال نعم", {"height": 12}, "visible-ink"),
        ("قال نعم", {"height": 32}, None),
        ("قال نعم", {}, None),
    ],
)
def test_an_older_manifest_is_told_which_correction_changed_it(tmp_path, caplog, text, settings, correction):
    (tmp_path / "text.txt").write_text(text, "utf-8")
    recipe = Recipe(**{"kind": "lines", "text": tmp_path / "text.txt", "fonts": "amiri", **settings})
    path = render(recipe, tmp_path, jobs=1).path / "manifest.json"
    older = json.loads(path.read_bytes())
    assert older.pop("corrections") == [correction] * bool(correction)
    path.write_text(json.dumps({**older, "digest": "0" * 64}))

    (said,) = rebuild(path, tmp_path / "again", text=recipe.text, jobs=1).differences
    assert (f"the correction {correction}" if correction else "the manifest was edited") in said
    render(recipe, tmp_path, jobs=1)
    assert ("may have wrong truth" in caplog.text) == bool(correction)


def test_the_summary_counts_samples_in_a_fallback_font(tmp_path, run):
    (tmp_path / "text.txt").write_text("ڽاڽي\nباب", "utf-8")
    said = run("datagen", "render", "lines", "--text", "text.txt", "--fonts", "ibm-plex-sans-arabic").stdout
    assert "1 samples of ibm-plex-sans-arabic: drawn wholly or partly in the fallback noto-naskh-arabic" in said


def test_the_manifest_has_the_version_of_the_word_list(rendered):
    pytest.importorskip("wordfreq")
    assert rendered("words", lexicon="ar", count=2).manifest["versions"]["wordfreq"][0].isdigit()


@pytest.mark.parametrize("true", [True, 1, "yes"])
def test_low_res_is_on_however_it_is_written(true):
    assert Recipe(kind="words", low_res=true).dpi == 72
