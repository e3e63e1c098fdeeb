import tomllib

import cv2
import numpy as np
import pytest

import datagen
from datagen import InputError, Recipe, Samples, read_recipe

HIDDEN = [
    {"name": "stretch", "factor": 1.25},
    {"name": "shear", "angle": 8},
    {"name": "ink_spread", "distance": 0.2},
    {"name": "paper", "tone": 205, "ink": 50},
    {"name": "blur", "sigma": 0.35},
    {"name": "gaussian_noise", "sigma": 6},
]


def scans(folder, **settings):
    """Write samples as a user has them: images and texts, with no word of how they were made."""
    folder.mkdir()
    for number, sample in enumerate(Samples(Recipe(**{"kind": "lines", "count": 14} | settings), "text")):
        cv2.imwrite(str(folder / f"{number}.png"), sample.image)
        (folder / f"{number}.gt.txt").write_text(sample.truth["text"], "utf-8")
    return folder


@pytest.mark.parametrize(
    ("font", "degrade"), [("amiri", "photocopy"), ("ibm-plex-sans-arabic", "photo"), ("noto-sans-arabic", "aged")]
)
def test_a_hidden_font_is_ranked_first(tmp_path, font, degrade):
    data = scans(tmp_path / "scans", fonts=font, degrade=degrade, line_words=(4, 7))
    assert datagen.fit(data, tmp_path / "recipe.toml", fonts="all").fonts[0].id == font


def test_hidden_settings_are_found_again(tmp_path, run):
    scans(
        tmp_path / "scans",
        fonts="noto-naskh-arabic",
        sizes=11,
        dpi=300,
        word_spacing=1.8,
        effects=HIDDEN,
        line_words=(4, 7),
    )
    run("datagen", "fit", "scans", "--fonts", "amiri,noto-naskh-arabic", "--out", "recipe.toml")
    recipe = tomllib.loads((tmp_path / "recipe.toml").read_text("utf-8"))
    effects = {each["name"]: each for each in recipe["effects"]}
    assert recipe["fonts"] == ["noto-naskh-arabic"] and np.median(recipe["sizes"]) == pytest.approx(11, rel=0.05)
    assert np.mean(recipe["word_spacing"]) == pytest.approx(1.8, rel=0.2)
    for hidden in HIDDEN:
        for name, value in list(hidden.items())[1:]:
            assert np.mean(effects[hidden["name"]][name]) == pytest.approx(
                value, rel=0.06 if value > 100 or name == "factor" else 0.3
            )
    assert cv2.imread(str(tmp_path / "recipe.png")).shape[0] > 300


@pytest.mark.parametrize("outlined", [True, False])
def test_pages_give_a_recipe_of_pages(tmp_path, rendered, outlined):
    settings = {
        "count": 2,
        "paper": "130x120",
        "sizes": 12,
        "fonts": "amiri",
        "leading": 2.1,
        "align": "spaces",
        "degrade": "none",
    }
    data = rendered("pages", **settings).path if outlined else scans(tmp_path / "scans", kind="pages", **settings)
    recipe = Recipe(**read_recipe(datagen.fit(data, tmp_path / "recipe.toml", fonts="all").recipe))
    assert recipe.kind == "pages" and recipe.fonts == ("amiri",)
    assert np.mean(recipe.leading) == pytest.approx(2.1, rel=0.1)
    assert Samples(recipe)[0].image.shape == pytest.approx((709, 768), rel=0.1)


def test_the_users_files_are_not_replaced(tmp_path):
    data = scans(tmp_path / "scans", count=2)
    for name in ("mine.toml", "other.png"):
        (tmp_path / name).write_text("mine")
        with pytest.raises(InputError, match="exists"):
            datagen.fit(data, (tmp_path / name).with_suffix(".toml"), fonts="amiri")
        assert (tmp_path / name).read_text() == "mine"


def test_blank_scans_are_refused(tmp_path):
    data = scans(tmp_path / "scans", count=1)
    cv2.imwrite(str(data / "0.png"), np.full((40, 400), 250, np.uint8))
    with pytest.raises(InputError, match="no line with both ink and a text"):
        datagen.fit(data, tmp_path / "recipe.toml", fonts="amiri")
