import json

import pytest

from datagen import InputError, Recipe, rebuild, render


@pytest.mark.parametrize(
    ("version", "extra", "said"),
    [
        ("0.1.0", {}, "mashq 0.1.0 (to install it, check out 65742a5 "),
        ("0.1.0", {"corrections": []}, "mashq 0.1.0 (to install it, check out fd34ac0 "),
        ("9.0.0", {}, "mashq 9.0.0 (to install it, check out the commit that CHANGELOG.md"),
        (None, {}, "the manifest was edited"),
    ],
)
def test_a_digest_that_differs_names_the_version_to_install(tmp_path, version, extra, said):
    recipe = Recipe(kind="lines", count=2, fonts="amiri")
    path = render(recipe, tmp_path, jobs=1).path / "manifest.json"
    manifest = json.loads(path.read_bytes()) | extra | {"digest": "0" * 64}
    manifest["versions"]["mashq"] = version or manifest["versions"]["mashq"]
    path.write_text(json.dumps(manifest))

    (difference,) = rebuild(path, tmp_path / "again", jobs=1).differences
    assert said in difference
    assert render(recipe, tmp_path, jobs=1).digest == "0" * 64


def test_the_summary_counts_samples_in_a_fallback_font(tmp_path, run):
    (tmp_path / "text.txt").write_text("ڽاڽي\nباب", "utf-8")
    said = run("datagen", "render", "lines", "--text", "text.txt", "--fonts", "ibm-plex-sans-arabic").stdout
    assert "1 sample of ibm-plex-sans-arabic: drawn wholly or partly in the fallback noto-naskh-arabic" in said


def test_the_manifest_has_the_version_of_the_word_list(rendered):
    pytest.importorskip("wordfreq")
    assert rendered("words", lexicon="ar", count=2).manifest["versions"]["wordfreq"][0].isdigit()


@pytest.mark.parametrize("true", [True, 1, "yes"])
def test_low_res_is_on_however_it_is_written(true):
    assert Recipe(kind="words", low_res=true).dpi == 72


def test_a_finished_dataset_of_another_release_is_kept_though_its_preset_has_changed(tmp_path):
    settings = {"kind": "lines", "count": 1, "degrade": "photo"}
    path = render(Recipe(**settings), tmp_path, jobs=1).path / "manifest.json"
    manifest = json.loads(path.read_bytes())
    manifest["versions"]["mashq"] = "0.1.0"
    manifest["recipe"]["effects"].pop()
    manifest["recipe"]["effects"][-1]["p"] = 0.123
    path.write_text(json.dumps(manifest))
    assert render(Recipe(**settings), tmp_path, jobs=1).manifest == manifest
    for change in ({"degrade": "scan"}, {"effects": [{"name": "binarise"}]}, {"rotate": 7}):
        with pytest.raises(InputError, match="different dataset"):
            render(Recipe(**settings | change), tmp_path, jobs=1)
