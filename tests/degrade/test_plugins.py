"""Effects from other packages, each installed in a folder of its own as pip leaves one."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from datagen import Effect, InputError, Recipe, Samples, rebuild, render
from datagen.degrade import catalogue, effects

FADE = """
from typing import Annotated

from datagen.degrade.effect import Drawn, Effect, Range, seeded_rng, within
from datagen.degrade.filters import soften
from datagen import Sheet

class Fade(Effect):
    name = "fade"
    stage = "ink"
    seeded = True

    share: Annotated[Range, within(0, 1)] = (0.1, 0.4)

    def apply(self, sheet: Sheet, drawn: Drawn) -> None:
        sheet.let_ink_spread(sheet.pen)
        sheet.pixels = soften(sheet.pixels, sheet.pen / 4)

    def develop(self, sheet: Sheet, drawn: Drawn) -> None:
        lost = sheet.coverage * seeded_rng(drawn).uniform(0, drawn["share"], sheet.pixels.shape)
        sheet.pixels = sheet.pixels + lost.astype("uint8")
"""
RENDER = ("render", "words", "--recipe", "recipe.toml", "--jobs", 1)
REBUILD = ("render", "--manifest", "data/words", "--out", "again", "--jobs", 1)


@pytest.fixture
def install(tmp_path):
    """Return the options that run a command with this package, and those before it, installed."""
    (tmp_path / "recipe.toml").write_text('count = 3\n[[effects]]\nname = "fade"\n[[effects]]\nname = "blur"\n')
    site = tmp_path / "site"

    def package(name="mashq-fade", version="1.2", source=FADE, entry="fade = {}:Fade"):
        module = name.replace("-", "_")
        info = site / f"{module}-{version}.dist-info"
        info.mkdir(parents=True)
        (site / f"{module}.py").write_text(source)
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
        (info / "entry_points.txt").write_text(f"[mashq.effects]\n{entry.format(module)}\n")
        return {"env": {**os.environ, "PYTHONPATH": str(site)}}

    return package


def manifest_in(folder):
    return json.loads((folder / "words/manifest.json").read_text())


def test_a_manifest_names_providers_and_rebuilds_only_with_them(run, install, tmp_path):
    installed = install()
    run("datagen", *RENDER, **installed)
    manifest = manifest_in(tmp_path / "data")
    assert manifest["providers"] == {
        "fade": {"distribution": "mashq-fade", "version": "1.2"},
        "blur": {"distribution": "mashq", "version": manifest["versions"]["mashq"]},
    }
    assert "pip install mashq-fade==1.2" in run("datagen", *REBUILD, code=2).stderr
    run("datagen", *REBUILD, **installed)
    assert manifest_in(tmp_path / "again") == manifest


def test_another_version_of_a_plug_in_is_noticed(run, install, tmp_path):
    run("datagen", *RENDER, **install())
    (tmp_path / "site").rename(tmp_path / "old")
    upgraded = install(version="2.0", source=FADE.replace("/ 4", "/ 3"))
    done = run("datagen", *REBUILD, code=1, **upgraded)
    assert "mashq-fade 1.2 in the manifest, mashq-fade 2.0 here" in done.stdout + done.stderr
    assert "providers" in run("datagen", *RENDER, code=2, **upgraded).stderr


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import a_missing_library", "a_missing_library"),
        ("raise SystemExit(0)", "failed to load"),
        ("def Fade(:", "SyntaxError"),
        ("Fade = 3", "not a subclass"),
        (FADE.replace('"fade"', '"other"'), "name = 'fade'"),
        (FADE.replace('"ink"', '"paper"'), "stage"),
    ],
    ids=range(6),
)
def test_a_broken_plug_in_is_named(run, install, source, cause):
    message = run("datagen", *RENDER, code=2, **install(source=source)).stderr
    assert "mashq-fade 1.2" in message and cause in message


def test_two_plug_ins_of_one_name_are_both_named(run, install):
    install()
    assert "mashq-fade 1.2 and rival 3 both" in run("datagen", *RENDER, code=2, **install("rival", "3")).stderr


def test_other_packages_cannot_take_over_our_effects(run, install, tmp_path):
    installed = install("a-rival", source="raise RuntimeError", entry="blur = {}:Blur")
    warnings = run("datagen", "render", "words", "--count", 2, "--degrade", "scan", "--jobs", 1, **installed).stderr
    assert "'blur' of a-rival 1.2 is ignored" in warnings
    assert manifest_in(tmp_path / "data")["providers"]["blur"]["distribution"] == "mashq"


def test_only_the_effects_named_are_imported(install):
    script = (
        "import sys, datagen; datagen.Recipe(kind='lines', effects=[{'name': 'jpeg'}]);"
        "print(*[name for name in sys.modules if 'degrade.effects.' in name or 'fade' in name])"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True, **install())
    assert {name.rpartition(".")[2] for name in loaded.stdout.split()} - {"rotation"} == {"jpeg"}


def test_every_file_is_registered():
    files = {path.stem for path in Path(effects.__file__).parent.glob("[a-z]*.py")}
    assert set(catalogue.effect_names()) == files


class Blot(Effect):
    name = "blot"
    stage = "image"

    def apply(self, sheet, drawn):
        sheet.pixels[:2, :2] = 7


def test_an_unregistered_effect_renders_and_its_manifest_says_so(tmp_path):
    class Impostor(Blot):
        name = "blur"

    assert catalogue.providers([Impostor()]) == {"blur": {"distribution": None, "version": None}}
    dataset = render(Recipe(kind="words", count=2, effects=[Blot()]), tmp_path, jobs=1)
    assert [sample.image[0, 0] for sample in dataset] == [7, 7]
    with pytest.raises(InputError, match=r"'blot'.*mashq\.effects"):
        rebuild(tmp_path / "words", tmp_path / "again")


@pytest.mark.parametrize("provider", [{"distribution": "canary; echo", "version": "1"}, {"module": "canary"}, None])
def test_a_manifest_cannot_have_a_module_imported(tmp_path, monkeypatch, provider):
    (tmp_path / "canary.py").write_text("Blot = None")
    monkeypatch.syspath_prepend(tmp_path)
    manifest = render(Recipe(kind="words", count=1), tmp_path, jobs=1).manifest
    manifest["recipe"]["effects"], manifest["providers"] = [{"name": "canary:Blot"}], {"canary:Blot": provider}
    (tmp_path / "edited.json").write_text(json.dumps(manifest))
    with pytest.raises(InputError) as error:
        rebuild(tmp_path / "edited.json", tmp_path / "again")
    assert "canary" not in sys.modules and "pip install" not in str(error.value)


def test_an_effect_that_resizes_the_image_is_refused():
    class Crop(Blot):
        def apply(self, sheet, drawn):
            sheet.pixels = np.array(sheet.pixels[1:])

    with pytest.raises(InputError, match="'blot'"):
        Samples(Recipe(kind="words", effects=[Crop()]))[0]
