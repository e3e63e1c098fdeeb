import re
import shutil
import subprocess
from pathlib import Path

import pytest

from datagen import InputError, Recipe, Samples, read_recipe
from datagen.fonts.finding import find_fonts
from datagen.fonts.font_sets import INSTALLER, SETS, font_set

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
    variable = "MASHQ_BOOK_FONTS" if name == "books" else "MASHQ_FONT_SETS"
    monkeypatch.setenv(variable, str(tmp_path))
    with pytest.raises(InputError, match=f"`make fonts`.*`sh .*{INSTALLER.name}.*{variable}"):
        find_fonts([name])


@pytest.mark.parametrize(
    ("user_id", "sudo_user", "through_sudo"),
    [(1000, "", ["apt-get", "env"]), (0, "", []), (0, "amal", ["--set-home"])],
    ids=["user", "root", "sudo-make"],
)
def test_make_fonts_runs_apt_as_root_and_npm_as_the_user(tmp_path, user_id, sudo_user, through_sudo):
    """The tools that it calls are replaced by scripts that only print how they were called."""
    (tools := tmp_path / "bin").mkdir()
    scripts = {name: f'echo "{name} $*"' for name in ("sudo", "apt-get", "npm")}
    for name, script in (scripts | {"id": f"echo {user_id}", "dpkg-query": "exit 1"}).items():
        (tools / name).write_text(f"#!/bin/sh\n{script}\n")
        (tools / name).chmod(0o755)
    environment = {"PATH": f"{tools}:/usr/bin:/bin", "HOME": str(tmp_path), "SUDO_USER": sudo_user}
    command = [shutil.which("make"), "--silent", "fonts"]
    calls = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=True).stdout
    assert [call.split()[1] for call in calls.splitlines() if call.startswith("sudo")] == through_sudo
    assert re.search("apt-get install .*fonts-kacst ", calls)
    if sudo_user:
        assert re.search("--user amal sh -c npm install .*aref-ruqaa", calls)
    else:
        assert re.search(f"npm install .*--prefix {tmp_path}/.local/share/mashq .*aref-ruqaa", calls)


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


def test_the_books_recipe_draws_in_each_of_its_fonts(installed):
    settings = read_recipe("books") | {"lexicon": None, "count": len(SETS["books"]), "splits": (1, 0, 0)}
    samples = list(Samples(Recipe(**settings)))
    assert len({sample.truth["font"] for sample in samples}) == len(SETS["books"])
    assert all(sample.image.min() < 128 for sample in samples)
