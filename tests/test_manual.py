"""The manual's examples work: each command parses, each name resolves, and all that a test can run is run, small."""

import lzma
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest
from PIL import Image

from datagen import Recipe, export_dataset, render
from datagen.core.console import Commands
from datagen.degrade.catalogue import effect_names, find_effect
from tools import reference

CHECKOUT = Path(__file__).parents[1]
PAGES = {str(path.relative_to(CHECKOUT)): path.read_text("utf-8") for path in sorted(CHECKOUT.glob("docs/**/*.md"))}
PAGES["README.md"] = (CHECKOUT / "README.md").read_text("utf-8")
PROGRAMS = {name: Commands(f"{name}.cli", name=name) for name in ("datagen", "bench")}

# Examples that are parsed and not run.
NOT_RUN = re.compile(
    r"bench (train|adapt)|tuned\.model|book\.model|pages\.model|models/svm|language=ours"  # a training, or its model
    r"|crnn --task classify|--fonts unbundled"  # five trainings, and the data for another
    r"|bench sweep|--recognizer (all|\w+,\w+,)|--manifest pages|--shard"  # many runs, or a large one
    r"|adab|ahcd|hmbd|their-manifest|mine\.jsonl|tesseract-out|my_ocr|old\.json"  # data or code from elsewhere
    r"|openai:|--scheduler"  # a server
    r"|--recognizer cascade(?! --draw)|svm --task|hmm --task|--recognizer hmm$"  # each draws its paper's whole dataset
    r"|results/tesseract-read-scans-1"
)
# Their Python is in pieces, which tests/test_architecture_page.py and the tests of `bench` and effects put together.
PYTHON_IN_PIECES = ("docs/architecture.md", "docs/recognizers.md")
SMALL = {"count": 4, "splits": "2,1,1"}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.S | re.M)


def commands(page):
    """Return the words of each `datagen` or `bench` command in a page's shell blocks."""
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").replace("&&", "\n").replace("$TASK_ID", "0").splitlines()
    found = (re.search(r"^\s*(?:\w+=\S+ )?((?:datagen|bench) .*?)(?: >>? .*)?$", line) for line in lines)
    return [shlex.split(match[1], comments=True) for match in found if match]


@pytest.mark.parametrize("page", PAGES)
def test_commands_and_their_flags_exist(page):
    for program, name, *arguments in commands(page):
        PROGRAMS[program].commands[name].make_context(name, arguments)
    for program, name, rest in re.findall(r"`(datagen|bench) ([a-z]+)([^`]*)`", PAGES[page]):
        command = PROGRAMS[program].commands[name]
        flags = {flag for each in command.get_params(click.Context(command)) for flag in each.opts}
        assert set(re.findall(r"(?<!\S)--[a-z-]+", rest)) <= flags, (name, rest)


@pytest.mark.parametrize("page", PAGES)
def test_names_and_linked_files_exist(page):
    for name in re.findall(r"`((?:datagen|bench|baselines)(?:\.\w+)+)[`(]", PAGES[page]):
        assert pkgutil.resolve_name(name)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", re.sub("`.*?`", "", PAGES[page])):
        path = (CHECKOUT / page).parent / target if target else CHECKOUT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}, target


def test_the_generated_pages_are_current_and_explain_every_setting_of_an_effect():
    for path, text in reference.pages().items():
        assert path.read_text("utf-8") == text, "run: python -m tools.reference"
    for effect in map(find_effect, effect_names()):
        assert all(f"`{name}`" in effect.__doc__ for name in effect.model_fields.keys() - {"p"}), effect.name


@pytest.fixture(scope="module")
def users_files(tmp_path_factory):
    """Make the files that the examples take the reader to have."""
    home = tmp_path_factory.mktemp("home")
    prose = "خرج الصياد إلى البحر قبل الفجر وعاد في المساء بسلة مملوءة\nثم جلس يصلح شباكه على الرمل حتى غابت الشمس\n"
    text = "".join(prose.replace("البحر", word) for word in ("البحر", "النهر", "الجبل", "السوق", "الحقل"))
    for name in ("book.txt", "corpus.txt", "hayati.txt", "words.txt", "more-books/one.txt", "chapters/one.md"):
        (home / name).parent.mkdir(exist_ok=True)
        (home / name).write_text(text, "utf-8")
    (home / "corpus.txt.xz").write_bytes(lzma.compress(text.encode()))
    (home / "news.csv").write_text("title,body\n" + "".join(f"خبر,{line}\n" for line in text.splitlines()), "utf-8")
    shutil.copytree(CHECKOUT / "fonts/amiri", home / "my-fonts")
    (home / "lines.toml").write_text(blocks("docs/recipes.md", "toml")[0], "utf-8")
    for name, language in (("invoice.md", "jinja"), ("rows.jsonl", "jsonl")):
        (home / name).write_text(blocks("docs/fields.md", language)[0], "utf-8")
    for folder in (home, home / "docs/examples"):
        shutil.copytree(CHECKOUT / "docs/examples", folder, dirs_exist_ok=True)

    lines = render(Recipe(kind="lines", **SMALL), home / "data", jobs=1)
    pages = render(Recipe(kind="pages", paper="90x50", **SMALL), home / "data", jobs=1)
    render(Recipe(kind="glyphs", fonts="amiri,noto-kufi-arabic", sizes="16-20"), home / "data", jobs=1)
    for name in ("scans", "my-scans"):
        export_dataset(lines.path, "tesstrain", home / name)
    (home / "edition.txt").write_text(" ".join(record["text"] for record in lines.records()), "utf-8")
    for dataset, names in (
        (lines, "line.png line1.png line2.png letter.png"),
        (pages, "page.png scan.pdf book.pdf shelf/1.png"),
    ):
        for name in names.split():
            (home / name).parent.mkdir(exist_ok=True)
            Image.fromarray(next(iter(dataset)).image).save(home / name, resolution=150)
    return home


def made_small(words):
    """Return a command with few samples, and one worker."""
    if words[1] != "render":
        return words + ["--limit", "4"] * (words[1] == "run" and "--task" not in words)
    has_pages = "pages" in words or words[2].startswith("--fonts")
    return [*words, "--count", "3" if has_pages else "12", "--jobs", "1", "--force"]


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)])
def test_the_commands_run(page, users_files, tmp_path, run):
    shutil.copytree(users_files, tmp_path, dirs_exist_ok=True)
    for words in commands(page):
        if not NOT_RUN.search(" ".join(words)):
            run(*made_small(words))


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python") and page not in PYTHON_IN_PIECES])
def test_the_python_runs(page, users_files, tmp_path):
    if "torch" in "".join(blocks(page, "python")):
        pytest.importorskip("torch")
    shutil.copytree(users_files, tmp_path, dirs_exist_ok=True)
    (tmp_path / "example.py").write_text("\n".join(blocks(page, "python")), "utf-8")
    done = subprocess.run([sys.executable, "example.py"], cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
