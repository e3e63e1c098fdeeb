import textwrap

import pytest


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def glyphs(rendered):
    return rendered("glyphs", fonts="amiri,noto-kufi-arabic", sizes="20-22")


@pytest.fixture
def lines(rendered):
    return rendered("lines", count=24, splits="50,0,50", sizes="14")


@pytest.fixture
def pages(rendered):
    return rendered("pages", count=4, splits="0,0,100", paper="80x60", sizes="14")


@pytest.fixture
def recognizer(tmp_path):
    """Write a recognizer's file from the body of its class, and return its name."""

    def write(body, name="mine.py"):
        head = "import os, time\nfrom pathlib import Path\nfrom bench import *\n\nclass Mine(Recognizer):\n"
        (tmp_path / name).write_text(head + textwrap.indent(textwrap.dedent(body), "    "), encoding="utf-8")
        return name

    return write
