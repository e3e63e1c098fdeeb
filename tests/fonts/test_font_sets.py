from pathlib import Path

import pytest

from datagen import InputError, Recipe, Samples, read_recipe
from datagen.fonts.finding import find_fonts
from datagen.fonts.font_sets import INSTALL, SETS, font_set

ROOT = Path(__file__).parents[2]


@pytest.fixture
def installed():
    try:
        for name in SETS:
            font_set(name)
    except InputError:
        pytest.skip("needs the font sets")


@pytest.mark.parametrize("name", SETS)
def test_missing_fonts_give_the_command(name, tmp_path, monkeypatch):
    monkeypatch.setenv("MASHQ_FONT_SETS", str(tmp_path))
    with pytest.raises(InputError, match=r"apt-get install .* npm install .*aref-ruqaa"):
        find_fonts([name])


def test_the_docs_and_ci_install_the_same_packages():
    docs, ci = ((ROOT / name).read_text(encoding="utf-8") for name in ("docs/fonts.md", ".ci/run"))
    assert INSTALL in " ".join(docs.replace("\\\n", "").split())
    assert INSTALL.partition("&& ")[2] in " ".join(ci.replace("\\\n", "").split())


@pytest.mark.parametrize("name", SETS)
def test_every_font_passes_the_font_check(name, installed):
    assert len(find_fonts([name])) == len(SETS[name])


@pytest.mark.parametrize("name", ["print", "handwriting"])
def test_the_recipes_draw_every_part(name, installed):
    settings = read_recipe(name)
    # The bundled prose stands in for the lexicons, which take seconds to compose and have their own tests.
    parts = [part | {"weight": 1, "lexicon": None} for part in settings["mix"]]
    assert len(Recipe(**settings).mix) == len(parts)
    samples = list(Samples(Recipe(**settings | {"mix": parts, "count": len(parts), "splits": (1, 0, 0)})))
    assert {sample.truth["part"] for sample in samples} == {part["name"] for part in parts}
    assert all(sample.image.std() > 5 for sample in samples)
