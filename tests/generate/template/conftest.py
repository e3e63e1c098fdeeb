"""Builds templates, with blanks that the tests draw."""

import json

import numpy as np
import pytest
from PIL import Image

from datagen import Recipe, Samples


@pytest.fixture
def blank():
    """A tinted form of 600 × 400 px, with noise, a dark band at the top and a black block as its print."""
    pixels = np.random.default_rng(0).integers((225, 215, 190), (245, 235, 210), (400, 600, 3), np.uint8)
    pixels[:60] = (20, 40, 90)
    pixels[350:370, 460:560] = 0
    return pixels


@pytest.fixture
def template(tmp_path, blank):
    """Write a template with these fields and further keys, and return its path."""

    def write(*fields, text=(), **keys):
        def lines(table):
            return "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in table.items())

        Image.fromarray(blank).save(tmp_path / "blank.png")
        tables = [f"[[field]]\n{lines(each)}" for each in fields] + [f"[[text]]\n{lines(each)}" for each in text]
        (tmp_path / "form.toml").write_text("\n".join([lines({"image": "blank.png", **keys}), *tables]), "utf-8")
        return tmp_path / "form.toml"

    return write


@pytest.fixture
def filled(tmp_path):
    """Return the samples of a template, without effects unless the settings ask for some."""

    def draw(path, table=None, **settings):
        if table:
            settings["values"] = tmp_path / ("values.jsonl" if table.startswith("{") else "values.csv")
            settings["values"].write_text(table, "utf-8")
        usual = {"degrade": "none", "fonts": "amiri,noto-sans-arabic", "count": None if table else 4}
        return list(Samples(Recipe(kind="pages", template=path, **usual | settings)))

    return draw
