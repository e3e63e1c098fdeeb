"""Reads a file of `--markup` as blocks that are fit to typeset: clean texts, tables on a grid, and pictures."""

import base64
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from urllib.parse import unquote, urlsplit

from datagen.arabic.controls import balanced, clean_keeping_order, reverses_arabic, without_controls
from datagen.arabic.stored_order import in_logical_order
from datagen.core.errors import InputError
from datagen.core.files.images import decode_image
from datagen.core.limits import MAX_BLOCK_CHARACTERS, MAX_WORD_CHARACTERS
from datagen.rendering.page.blocks import (
    Block,
    Cell,
    Checkbox,
    Field,
    Figure,
    Item,
    Items,
    Placement,
    Table,
    TableError,
    Text,
    Verse,
    table_of,
    with_placed_texts,
)
from datagen.rendering.page.markup.commonmark import markdown_to_html
from datagen.rendering.page.markup.elements import SHOWN_AS
from datagen.rendering.page.markup.files import DATA_URL, MarkupFile
from datagen.rendering.page.markup.html_tree import parse_html
from datagen.rendering.page.markup.reader import LINE_BREAK, WrittenTable, read_blocks
from datagen.rendering.page.markup.text_styles import TextStyles
from datagen.rendering.page.pictures import encode_photo
from datagen.rendering.typeset.inline_styles import join_styles, keeping_styles, split_styles
from datagen.rendering.typeset.value_marks import without_values

_SHORTENED_DATA_URL = re.compile(r"data:image/[\w.+-]+;base64,([0-9]{1,9})")
_BOX_AND_TEXT = re.compile("([☐☑☒])[\ufe0e\ufe0f]?([^☐☑☒]*)")
_PIXELS_TO_THE_EM = 16  # as in a browser


def read_document(file: MarkupFile, direction: str, skipped: Counter[str], notes: Counter[str]) -> list[Block]:
    """Return a file's blocks, and count what is left out or changed. `direction` is the recipe's."""
    try:
        return _Document(file, direction, skipped, notes).blocks()
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None


def _with_checkboxes(block: Block | WrittenTable) -> Iterator[Block | WrittenTable]:
    """Yield the block, with checkboxes in place of a paragraph, or an item without a number, that opens with a box."""
    if isinstance(block, Text) and block.type == "paragraph" and _opens_with_box(block.text):
        yield from _checkboxes(block)
    elif isinstance(block, Items):
        for are_tasks, group in groupby(block.items, lambda item: not item.marker and _opens_with_box(item.text)):
            items = tuple(group)
            yield from (box for item in items for box in _checkboxes(item)) if are_tasks else [Items(items)]
    else:
        yield block


def _opens_with_box(text: str) -> bool:
    return bool(_BOX_AND_TEXT.match(without_values(text).lstrip()))


def _checkboxes(line: Text | Item) -> list[Block]:
    plain, styles = split_styles(line.text)
    return [
        Checkbox(
            box[1] != "☐",
            join_styles(plain[box.start(2) : box.end(2)], styles[box.start(2) : box.end(2)]),
            line.placement,
        )
        for box in _BOX_AND_TEXT.finditer(without_values(line.text))
    ]


class _Document:
    def __init__(self, file: MarkupFile, direction: str, skipped: Counter[str], notes: Counter[str]) -> None:
        self.file, self.direction, self.skipped, self.notes = file, direction, skipped, notes
        self._embedded: list[str] = []  # the pictures of its data URLs
        self._figures: dict[str, Figure | None] = {}
        self._tables = 0

    def blocks(self) -> list[Block]:
        text = DATA_URL.sub(self._set_aside, self.file.text)
        body = parse_html(text if self.file.is_html else markdown_to_html(text, self.skipped))
        if (values := self.file.values) is not None:
            from datagen.rendering.page.markup.placeholders import put_values  # other files need no Jinja

            put_values(body, values)
        for control in body.iter("input"):
            control.set(SHOWN_AS, "☑" if "checked" in control.attrib else "☐")
        written = read_blocks(body, self.skipped, self.notes, TextStyles(body), has_values=values is not None)
        return list(filter(None, (self._fit(part) for block in written for part in _with_checkboxes(block))))

    def _set_aside(self, url: re.Match[str]) -> str:
        """Put a number in place of a picture's data, which no limit on a paragraph is meant for."""
        self._embedded.append(url[2])
        return f"{url[1]}{len(self._embedded) - 1}"

    def _fit(self, written: Block | WrittenTable) -> Block | None:
        if isinstance(written, WrittenTable):
            return with_placed_texts(self._table(written), self._clean) if any(written.rows) else None
        if isinstance(written, Figure) and written.source is not None:
            return self._figure(written.source)
        if isinstance(written, Field | Verse | Figure):  # their texts have one line each
            written = with_placed_texts(written, lambda text, _: text.replace(LINE_BREAK, " "))
        block = with_placed_texts(written, self._clean)
        if isinstance(block, Items):
            items = tuple(item for item in block.items if item.text or item.marker)
            return Items(items) if items else None
        return None if isinstance(block, Text) and not block.text else block

    def _table(self, written: WrittenTable) -> Table:
        self._tables += 1
        rows, ends = [], [len(written.rows), *reversed(written.group_ends)]
        for number, row in enumerate(written.rows):
            while ends[-1] <= number:
                ends.pop()
            room = ends[-1] - number  # no span leaves its group of rows
            cells = map(self._with_picture, row)
            rows.append([cell if 0 < cell.row_span <= room else replace(cell, row_span=room) for cell in cells])
        try:
            return table_of(rows, written.direction)
        except TableError as error:
            raise InputError(f"table {self._tables}: {error}") from None

    def _with_picture(self, cell: Cell) -> Cell:
        if not cell.picture or cell.picture.source is None:
            return cell
        return replace(cell, picture=self._figure(cell.picture.source))

    def _figure(self, source: str) -> Figure:
        if source not in self._figures:
            try:
                picture = decode_image(io.BytesIO(self._picture_file(source)), source, "dark", colour=True)
            except (InputError, OSError, ValueError):
                self._figures[source] = None
            else:
                height, width = (side / _PIXELS_TO_THE_EM for side in picture.shape[:2])
                self._figures[source] = Figure(shows=encode_photo(picture), size=(width, height))
        if figure := self._figures[source]:
            self.notes["pictures drawn as given, with no label for any text inside"] += 1
            return figure
        self.notes["images: missing, unreadable, remote or outside the folder, so a made-up picture stands in"] += 1
        return Figure()

    def _picture_file(self, source: str) -> bytes:
        if (embedded := _SHORTENED_DATA_URL.fullmatch(source)) and int(embedded[1]) < len(self._embedded):
            return base64.b64decode(unquote(self._embedded[int(embedded[1])]) + "==")
        address, folder, root = urlsplit(source), self.file.folder, self.file.root
        if address.scheme or address.netloc or not folder or not root:
            raise FileNotFoundError(source)
        path = (folder / unquote(address.path).replace("\\", "/")).resolve()
        # A document from elsewhere must not draw the user's other pictures into a dataset.
        if not path.is_relative_to(root.resolve()) or not path.is_file():
            raise FileNotFoundError(source)
        return path.read_bytes()

    def _clean(self, text: str, placement: Placement) -> str:
        return keeping_styles(lambda plain: self._clean_plain(plain, placement), text)

    def _clean_plain(self, text: str, placement: Placement) -> str:
        if len(text) > MAX_BLOCK_CHARACTERS:
            raise InputError(f"a paragraph or cell is past the limit of {MAX_BLOCK_CHARACTERS:,} characters")
        direction = placement.direction or self.direction
        return "\n".join(filter(None, (self._clean_line(line, direction) for line in balanced(text.split(LINE_BREAK)))))

    def _clean_line(self, line: str, direction: str) -> str:
        words = next(in_logical_order([line], self.notes)).split()
        kept = [word for word in words if len(word) <= MAX_WORD_CHARACTERS and "\ufffd" not in word]
        if lost := len(words) - len(kept):
            self.skipped[f"words: over {MAX_WORD_CHARACTERS:,} characters, or with U+FFFD for a lost one"] += lost
        text = clean_keeping_order(" ".join(kept), direction)
        if reverses_arabic(text, direction):
            self.notes["texts: U+202D would run Arabic from left to right, and is ignored"] += 1
            text = without_controls(text)
        return text if text.strip("\u200c\u200d ") else ""
