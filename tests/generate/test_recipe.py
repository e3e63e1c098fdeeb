import json
import os
import re

import pytest

from datagen import InputError, Recipe, read_recipe, render
from datagen.generate.recipe.catalogue import KINDS


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"size": 12}, "unknown key 'size'. Did you mean 'sizes'"),
        ({"kind": "page"}, "Did you mean 'pages'"),
        ({"degrade": "scans"}, "Did you mean 'scan'"),
        *(({"sizes": sizes}, "^sizes") for sizes in ("24-12", "0-5", "big", "12-", "", "-3", "nan", "1", "9000")),
        ({"count": 0}, "^count"),
        ({"rotate": float("nan")}, "^rotate"),
        ({"splits": "1,2"}, "^splits"),
        ({"encoding": "arabic-ish"}, "^encoding"),
        ({"kind": "pages", "dpi": 2400}, "past the limit"),
        ({"text": "a.txt", "lexicon": "ar"}, "not both"),
        ({"effects": [{"name": "blurr"}]}, "Did you mean 'blur'"),
        ({"effects": [{"name": "blur", "sigam": 1}]}, "blur: unknown key 'sigam'. Did you mean 'sigma'"),
        ({"effects": [{"name": "blur", "sigma": [0.3, 0.1]}]}, "blur: sigma: give a number or a rising range"),
        ({"effects": [{"nmae": "blur"}]}, "nmae"),
    ],
)
def test_a_bad_setting_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        Recipe(**{"kind": "lines", **settings})


def test_sizes():
    assert Recipe(kind="lines", sizes="10.5, 12-14").sizes == (10.5, 12, 13, 14)


@pytest.mark.parametrize("preset", ["none", "noisy", "scan", "photocopy", "photo"])
def test_rotate_sets_the_deviation_on_any_preset_and_settings_build_the_same_recipe(preset):
    recipe = Recipe(kind="pages", degrade=preset, rotate=2.5)
    assert [effect.sigma for effect in recipe.all_effects() if effect.name == "rotation"] == [2.5]
    assert Recipe(**recipe.settings()).all_effects() == recipe.all_effects()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_recipe_file_finds_its_text_beside_it(tmp_path, encoding):
    (tmp_path / "نص.txt").touch()
    toml = 'kind = "lines"\r\ntext = "نص.txt"\r\nmax-width = 500\r\n[[effects]]\r\nname = "blur"\r\np = 0.5\r\n'
    (tmp_path / "recipe.toml").write_bytes(toml.encode(encoding))
    recipe = Recipe(**read_recipe(tmp_path / "recipe.toml"))
    assert (recipe.text, recipe.max_width, recipe.effects[0].p) == ((str(tmp_path / "نص.txt"),), 500, 0.5)


@pytest.mark.parametrize(
    ("toml", "message"), [("kind = lines", "not valid TOML"), ("a = " + "[" * 5000, "nested")], ids=range(2)
)
def test_a_broken_recipe_file(tmp_path, toml, message):
    (tmp_path / "recipe.toml").write_text(toml)
    with pytest.raises(InputError, match=message):
        read_recipe(tmp_path / "recipe.toml")


@pytest.mark.parametrize(
    ("kind", "setting", "value"),
    [("pages", "kashidas", 0.5), ("lines", "columns", 2), ("hand", "text", "a.txt"), ("glyphs", "splits", "1,1,1")],
)
def test_a_setting_of_another_kind_is_warned_of(kind, setting, value, caplog, run):
    Recipe(**{"kind": kind, setting: value})
    assert [record.getMessage().split(":")[0] for record in caplog.records] == [f"--{setting} is ignored"]
    said = run("datagen", "render", kind, "--count", 1, "--dpi", 50, f"--{setting}", value).stderr
    assert said.count("warning") == 1
    assert f"--{setting} is ignored" in said


def test_a_setting_that_one_of_the_kinds_takes_is_not_warned_of(run, caplog):
    assert not run("datagen", "render", "lines", "pages", "--count", 1, "--dpi", 50, "--kashidas", 0.5).stderr
    for kind in KINDS:
        Recipe(**Recipe(kind=kind).settings())
    assert not caplog.records


def test_help_lists_each_setting_once_under_its_kinds_without_numpy(run):
    done = run("datagen", "render", "--help", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    assert "numpy" not in done.stderr
    sections = dict(part.split(":\n", 1) for part in done.stdout.split("\n\nSettings of ")[1:])
    assert "--kashidas" in sections["words and lines"]
    assert "--columns" in sections["pages"]
    listed = re.findall(r"^  --([a-z-]+)", "\n".join(sections.values()), re.MULTILINE)
    assert sorted(name.replace("-", "_") for name in listed) == sorted(
        Recipe.model_fields.keys() - {"kind", "effects", "mix"}
    )


def test_a_key_that_an_older_manifest_lacks_has_its_default(tmp_path):
    settings = {"kind": "lines", "count": 2, "effects": [{"name": "blur"}]}
    path = render(Recipe(**settings), tmp_path, jobs=1).path / "manifest.json"
    older = json.loads(path.read_bytes())
    del older["recipe"]["kashidas"], older["recipe"]["effects"][0]["sigma"]
    path.write_text(json.dumps(older))
    for change in ({"kashidas": 0.5}, {"effects": [{"name": "blur", "sigma": 0.9}]}):
        with pytest.raises(InputError, match=rf"different dataset \(its {next(iter(change))}\)"):
            render(Recipe(**settings | change), tmp_path, jobs=1)
    assert render(Recipe(**settings, columns=2), tmp_path, jobs=1).manifest == older


def test_a_folder_does_not_hide_a_built_in_recipe(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "handwriting").mkdir()
    assert read_recipe("handwriting")["hand"] == "everyday"
