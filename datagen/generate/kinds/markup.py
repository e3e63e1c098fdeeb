"""Draws the pages of `--markup`: each of the user's files in one look and one split, on as many pages as it needs.

With `--values`, a file counts once for each row that fills it. All are paginated when the recipe is opened, so that
a page is still a function of its index alone.
"""

import hashlib
import pickle
from array import array
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import count, islice
from pathlib import Path
from typing import Generic, NamedTuple, Self, TypeVar

import regex

from datagen.arabic.normalise import strip_marks
from datagen.core.disk_lists import DiskLists
from datagen.core.errors import InputError
from datagen.core.progress import progress
from datagen.core.sample import SPLITS, Sample
from datagen.core.truth import SourceTruth
from datagen.generate.kinds.pages import CHOICE_STREAM, PagePlan, Pages
from datagen.generate.kinds.text_kind import TEXT_STREAM
from datagen.generate.recipe.pages import PageSettings
from datagen.generate.recipe.recipe import Recipe
from datagen.generate.recipe.values import file_names
from datagen.rendering.page.blocks import (
    Block,
    Checkbox,
    Photo,
    Placement,
    Table,
    figures_of,
    paragraph,
    texts_of,
    with_placed_texts,
    with_texts,
)
from datagen.rendering.page.document import Waiting, typeset_page
from datagen.rendering.page.markdown import to_markdown
from datagen.rendering.page.markup.documents import read_document
from datagen.rendering.page.markup.files import MarkupFile, read_files
from datagen.rendering.page.page import Page
from datagen.rendering.page.styles import draw_design
from datagen.rendering.typeset.inline_styles import has_styles
from datagen.rendering.typeset.wrap import TooNarrowError
from datagen.text.additions import add_marks, add_signs
from datagen.text.corpus import Corpus
from datagen.text.digits import Digits
from datagen.text.settings import CorpusSettings
from datagen.text.splits import split_of_text
from datagen.text.values import ValueTable, texts_in

_ARABIC_DIGIT = regex.compile("[٠-٩]")
_BOX = regex.compile("[☐☑☒][\ufe0e\ufe0f]?")
_Stored = TypeVar("_Stored")


class _Shelf(Generic[_Stored]):
    """Keeps objects by number, on disk so that memory does not grow with them."""

    def __init__(self) -> None:
        self.items = DiskLists()

    def __len__(self) -> int:
        return self.items.length()

    def append(self, item: _Stored) -> None:
        self.items.append(pickle.dumps(item))

    def get(self, number: int) -> _Stored:
        item: _Stored = pickle.loads(self.items.get(number))
        return item


class _Documents(Corpus):
    """The files' blocks. As a corpus, it gives their text to the font check."""

    uses_cache = False

    def __init__(self, settings: PageSettings) -> None:
        self.files = _Shelf[tuple[str, SourceTruth, list[Block]]]()  # each one's name, first page and blocks
        self.splits, self.ranks = array("B"), array("Q")  # of each file; a rank is its place in its split
        self.values: ValueTable | None = None
        self._paths, self._table, self._most = settings.markup, settings.values, settings.count
        super().__init__(settings.for_corpus())
        self.files.items.close()

    def _lines(self, settings: CorpusSettings) -> Iterator[str]:
        digest, lines, counts = hashlib.sha256(), 0, Counter[int]()
        for file, source, words in progress(self._filled(settings), "reading", "file"):
            blocks = read_document(file, settings.direction, self.skipped, self.notes)
            texts = [text for block in blocks for text in texts_of(block)]
            figures = [figure for block in blocks for figure in figures_of(block)]
            photos = [figure.shows.jpeg for figure in figures if isinstance(figure.shows, Photo)]
            if not texts and not photos:
                self.skipped["files: no text"] += 1
                continue
            self.files.append((file.name, source, blocks))
            # By its words alone, so that copies share a split, and no other file can move it.
            split = split_of_text(words or " ".join(texts) or hashlib.sha256(photos[0]).hexdigest(), settings.splits)
            self.splits.append(split)
            self.ranks.append(counts[split])
            counts[split] += 1
            digest.update(f"{to_markdown(_as_regions(blocks))}\0".encode())
            digest.update(b"".join([*photos, *map(_styles_of, blocks)]))
            lines += len(texts)
            yield from filter(None, map(strip_marks, texts)) if settings.marks == "strip" else texts
        if not lines:
            reasons = "".join(f"; skipped {count} {reason}" for reason, count in self.skipped.items())
            raise InputError(f"--markup found nothing to print in {', '.join(self._paths)}{reasons}")
        name, licence = ", ".join(file_names(self._paths)), settings.text_licence or "unknown"
        self.source = {"name": name, "licence": licence, "sha256": digest.hexdigest(), "lines": lines}

    def _filled(self, settings: CorpusSettings) -> Iterator[tuple[MarkupFile, SourceTruth, str]]:
        """Yield each file, or each filled in from each row. A row's words, which decide its split, come with it."""
        files = read_files(self._paths, settings.encoding, self.skipped)
        if self._table is None:
            yield from ((file, SourceTruth(file=file.short_name, page=1), "") for file in files)
            return
        from datagen.rendering.page.markup.placeholders import Placeholders  # other files need no Jinja

        blanks = [(file, Placeholders(file)) for file in files]
        if not (columns := sorted({column for _, blank in blanks for column in blank.columns})):
            raise InputError(
                f"{', '.join(self._paths)} has no placeholder, such as {{{{ name }}}}, for --values to fill"
            )
        self.values = ValueTable(
            self._table, columns, self.notes, encoding=settings.encoding, direction=settings.direction
        )
        for number in range(1, len(self.values) + 1):
            row = self.values.row(number - 1)
            for file, blank in blanks:
                if len(self.files) == self._most:  # each has a page at least, so no later row is reached
                    return
                filled = blank.fill(row, f"{file.name}, with row {number} of {self._table}")
                yield filled, {"file": file.short_name, "page": 1, "row": number}, " ".join(texts_in(row))


def _as_regions(blocks: list[Block]) -> Iterator[Block]:
    """Yield the blocks as a page's regions have them, where a checkbox's text follows it as a paragraph."""
    for block in blocks:
        yield block
        if isinstance(block, Checkbox) and block.text:
            yield paragraph(block.text)


def _styles_of(block: Block) -> bytes:
    """Return the block's styled texts, of which its Markdown shows only the bold and italics."""
    found: list[str] = []

    def note(text: str, _: Placement) -> str:
        found.extend([text] * bool(has_styles(text)))
        return text

    with_placed_texts(block, note)
    return "".join(found).encode()


class _PageContent(NamedTuple):
    """What one page is drawn from."""

    turn: int  # how many files were typeset before its own, counting those that came round again
    shaper: str
    number: str | None
    blocks: list[Block]
    source: SourceTruth


class MarkupPages(Pages):
    """The pages of the user's own files."""

    corpus: _Documents

    def __init__(self, recipe: Recipe) -> None:
        if recipe.mix:
            raise InputError("--markup can't be part of a mix, since its pages come in order: render it apart")
        super().__init__(recipe)
        self.values, self.corpus.values = self.corpus.values, None
        self._file_count, self._contents = len(self.corpus.files), _Shelf[_PageContent]()
        contents = self._paginate()
        for content in progress(islice(contents, self.settings.count), "paginating", "page"):
            self._contents.append(content)
        self._contents.items.close()
        self.count = len(self._contents)
        self.corpus.files = _Shelf()  # the workers need only the contents

    def open_corpus(self) -> Corpus:
        return _Documents(self.settings)

    def copy_to(self, folder: Path) -> Self:
        shared = super().copy_to(folder)
        shared._contents = _Shelf()
        shared._contents.items = self._contents.items.copy_to(folder / "pages")
        return shared

    def stored_settings(self) -> dict[str, object]:
        return super().stored_settings() | {"markup": file_names(self.settings.markup)}

    def draw(self, index: int, skipped: Counter[str]) -> Sample:
        content = self._contents.get(index)
        plan = self._plan(content.turn)
        page = self._page(index, content.turn, plan, content.shaper)
        typeset_page(page, Waiting(content.blocks), content.number)
        sample = self.finish(index, plan, page, "markup")
        sample.truth["source"] = content.source
        if self.values:
            sample.truth.setdefault("fields", {})
        return sample

    def split_of(self, index: int) -> str:
        return SPLITS[self._plan(self._contents.get(index).turn).split]

    def split_period(self) -> int:
        return self.count

    def _plan(self, turn: int) -> PagePlan:
        """Return the plan of a file's pages. A file that comes round again keeps its split, and takes the next font."""
        rounds, file = divmod(turn, self._file_count)
        split, rank = self.corpus.splits[file], self.corpus.ranks[file]
        font = self.writers.font_in_turn(split, rank + rounds) if self.writers else (file + rounds) % len(self.fonts)
        return self.plan(turn, "plain", split, rank + rounds * len(self.fonts), font)

    def _page(self, index: int, turn: int, plan: PagePlan, shaper: str) -> Page:
        page = self.blank_page(index, plan, shaper, iter(()), Counter())
        page.design = draw_design(self.random(CHOICE_STREAM + 2, turn))
        return page

    def _paginate(self) -> Iterator[_PageContent]:
        """Yield what is on each page, going through the files once or, to reach a `count`, again and again."""
        for turn in count() if self.settings.count else range(self._file_count):
            name, source, blocks = self.corpus.files.get(turn % self._file_count)
            plan = self._plan(turn)
            try:
                prepared = self._prepared(turn, plan, blocks)
                yield from self.with_shaper(partial(self._contents_of, turn, plan, source, prepared))
            except TooNarrowError as error:
                advice = "; or give a table fewer columns" * any(isinstance(block, Table) for block in blocks)
                raise InputError(f"{name}: {self.no_room(plan, error.needed)}{advice}") from None
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            if turn + 1 == self._file_count and not len(self._contents):
                raise InputError("the fonts can draw no word of --markup: name one that can with --fallback")

    def _prepared(self, turn: int, plan: PagePlan, blocks: list[Block]) -> list[Block]:
        """Return the blocks with any marks and signs added, and without the words that can't be drawn."""
        settings, look, rng = self.settings, plan.look, self.random(TEXT_STREAM, turn)
        if settings.marks == "add":
            blocks = [with_texts(block, lambda text: add_marks(text, look.mark_rate, rng)) for block in blocks]
        if settings.footnote_marks or settings.honorifics:
            sign = partial(
                add_signs, note_chance=settings.footnote_marks, honorific_chance=settings.honorifics, rng=rng
            )
            blocks = [with_texts(block, sign) if block.type == "paragraph" else block for block in blocks]
        setter = self.typesetter(look.font, look.style)
        printable = self.printable(look.font, setter, self.skipped)

        def drawable_box(box: regex.Match[str]) -> str:
            if not setter.missing(box[0]):
                return box[0]
            self.notes["boxes: set as [x] or [ ], for want of a font that has ☑ and ☐"] += 1
            return "[ ]" if box[0].startswith("☐") else "[x]"

        return [with_texts(block, lambda text: printable(_BOX.sub(drawable_box, text))) for block in blocks]

    def _contents_of(
        self, turn: int, plan: PagePlan, source: SourceTruth, blocks: list[Block], shaper: str
    ) -> list[_PageContent]:
        waiting, first = Waiting(blocks), len(self._contents)
        digits = Digits(any(_ARABIC_DIGIT.search(text) for block in blocks for text in texts_of(block)))
        contents: list[_PageContent] = []
        while waiting:
            if first + len(contents) == self.settings.count:
                self.notes["files: cut short by --count"] += 1
                break
            page = self._page(first + len(contents), turn, plan, shaper)
            number = digits(len(contents) + 1) if plan.style.number else None
            taken = typeset_page(page, waiting, number)
            if waiting and waiting[0] == taken[0] and not page.regions[: -1 if number else None]:
                raise self.no_room(plan, what=f"no {taken[0].type}")
            if page.regions and (page.graphics or any(region.lines for region in page.regions)):
                contents.append(_PageContent(turn, shaper, number, taken, source | {"page": len(contents) + 1}))
        return contents
