"""Fills the Jinja placeholders of a `--markup` file from a row of `--values`.

No value passes through the Markdown or HTML parser, so none can become markup. Jinja writes a numbered token for each,
and the values take the tokens' places in the parsed tree.
"""

import decimal
import re
import traceback
from collections.abc import Sized
from typing import Any
from urllib.parse import quote

from jinja2 import TemplateError, TemplateSyntaxError, meta, nodes, pass_context
from jinja2.runtime import LoopContext
from jinja2.visitor import NodeTransformer
from lxml.html import HtmlElement

from datagen.arabic.controls import balanced
from datagen.core.errors import InputError, suggest
from datagen.core.fields import FieldName, check_field_name
from datagen.core.limits import MAX_MARKUP_CHARACTERS
from datagen.rendering.page.markup.files import DATA_URL, MarkupFile
from datagen.rendering.page.markup.row_values import JoinedValues, RowValue, as_text, with_names
from datagen.rendering.page.markup.sandbox import Sandbox
from datagen.rendering.typeset.inline_styles import without_styles
from datagen.rendering.typeset.value_marks import named
from datagen.text.values import Row

_OPEN, _CLOSE = "\ue000", "\ue001"  # for private use, and like letters to Markdown
_TOKEN = re.compile(f"(?:{_OPEN}|{quote(_OPEN)})([0-9]{{1,9}})(?:{_CLOSE}|{quote(_CLOSE)})")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Atomic groups, since before Python 3.11.5 a possessive repeat of a group may end in the wrong place.
_LINE_OF_TAGS = re.compile(r"^[ \t]*+((?>(?:\{%(?>(?:[^%\n]|%(?!\}))*)%\}[ \t]*+)+))\r?\n", re.M)
_LAST_TAGS_END = re.compile(r"(?=[-+]?%\}\Z)")
_STATEMENTS = (nodes.Output, nodes.For, nodes.If, nodes.Assign, nodes.With)
_COLUMN = "column"  # the function that gives a column whose name is no identifier
_SHOWN_ATTRIBUTES = ("value", "placeholder")
_EXACT = decimal.Context(
    prec=60, Emax=99, Emin=-99, traps=[decimal.Overflow, decimal.InvalidOperation, decimal.DivisionByZero]
)
_TEMPLATE = "<template>"  # as Jinja names it in a traceback


class Placeholders:
    """A file with placeholders. `columns` are the names that it takes from a row."""

    def __init__(self, file: MarkupFile) -> None:
        self._file, self._sandbox = file, Sandbox()
        self._values: list[str] = []
        self._characters = 0
        offered = list(self._sandbox.filters)
        self._sandbox.filters |= {
            name: pass_context(lambda context, value, step=step: step(value))  # so that none is run while compiling
            for name, step in (("_load", self._load), ("_build", self._build), ("_print", self._print))
        }
        try:
            tree = self._sandbox.parse(_LINE_OF_TAGS.sub(_without_its_line, file.text.replace(_OPEN, "")))
            _check_tags(tree, offered)
            quoted = _quoted_columns(tree)
            tree = _Pricer().visit(tree).set_environment(self._sandbox)
            self.columns = sorted(meta.find_undeclared_variables(tree) - ({_COLUMN} if quoted else set()) | quoted)
            self._template = self._sandbox.from_string(tree)
        except TemplateSyntaxError as error:
            raise InputError(f"{file.name}, line {error.lineno}: {error.message}") from None
        except (RecursionError, SyntaxError, MemoryError, ValueError):
            raise InputError(f"{file.name}: its placeholders are nested too deep, or have too long a number") from None

    def fill(self, row: Row, name: str) -> MarkupFile:
        """Return the file with a token for each placeholder, and the `values` for them. `name` is for messages."""
        values = {column: with_names(row[column], FieldName(column)) for column in self.columns}
        self._values, self._characters, parts = [], 0, []
        self._sandbox.start_row()
        try:
            with decimal.localcontext(_EXACT):
                for part in self._template.generate({_COLUMN: values.get} | values):
                    self._count(len(DATA_URL.sub("", part)))
                    self._sandbox.pay(len(part) // 10)
                    parts.append(part)
        except (
            TemplateError,
            ArithmeticError,
            ValueError,
            TypeError,
            LookupError,
            AttributeError,
            RecursionError,
        ) as error:
            lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == _TEMPLATE]
            cause = "a division by 0, or too large a number" if isinstance(error, decimal.DecimalException) else error
            raise InputError(f"{name}: {f'line {lines[-1]}: ' if lines else ''}{cause}") from None
        return self._file._replace(name=name, text="".join(parts), values=self._values)

    def _count(self, characters: int) -> None:
        self._characters += characters
        if self._characters > MAX_MARKUP_CHARACTERS:
            raise ValueError(f"filled in, it is past the limit of {MAX_MARKUP_CHARACTERS:,} characters")

    def _load(self, value: Any) -> Any:
        self._sandbox.pay(len(value) if isinstance(value, Sized) and not isinstance(value, LoopContext) else 0)
        return value

    def _build(self, value: Any) -> Any:
        self._sandbox.pay_for(value)
        return value

    def _print(self, value: Any) -> str:
        """Keep a value, marked with its name, and return its token."""
        self._sandbox.pay_for(value)
        first, text = len(self._values), ""
        for part in value.parts if isinstance(value, JoinedValues) else [as_text(value)]:
            self._count(len(part))
            name = part.name if isinstance(part, RowValue) else None
            if name:
                check_field_name(name.name, self._file.name)
            plain = next(balanced([_NOT_IN_XML.sub("", without_styles(part))]), "")
            text += named(plain, name, occurrence=self._characters)
        self._values.append(text)
        return f"{_OPEN}{first}{_CLOSE}"


def put_values(body: HtmlElement, values: list[str]) -> None:
    """Put values in place of their tokens: in the texts of a tree, in its form controls and its pictures' addresses."""

    def value(token: re.Match[str]) -> str:
        return values[int(token[1])] if int(token[1]) < len(values) else ""

    def filled(text: str | None) -> str | None:
        return text and _TOKEN.sub(value, _NOT_IN_XML.sub("", without_styles(text)))

    for element in body.iter():
        element.tail = filled(element.tail)
        if not isinstance(element.tag, str):
            continue
        element.text = filled(element.text)
        for name in filter(element.get, _SHOWN_ATTRIBUTES):
            element.set(name, filled(element.get(name)) or "")
        if _TOKEN.search(source := _NOT_IN_XML.sub("", element.get("src", ""))):
            source = _TOKEN.sub(lambda token: quote(without_styles(value(token))), source)
            element.set(*(("src", source) if source else ("hidden", "")))


class _Pricer(NodeTransformer):
    """Sends each expression through the filter that pays for it, and each that is printed through `_print`."""

    def generic_visit(self, node: nodes.Node, *args: Any, **kwargs: Any) -> nodes.Node:
        if isinstance(node, nodes.Concat):
            node = _through("join", nodes.List(node.nodes, lineno=node.lineno))
        node = super().generic_visit(node)
        is_value = isinstance(node, nodes.Expr) and not isinstance(node, nodes.Slice | nodes.NSRef)
        if not is_value or getattr(node, "ctx", "load") != "load":
            return node
        return _through("_build" if isinstance(node, nodes.List | nodes.Tuple | nodes.Dict) else "_load", node)

    def visit_Output(self, node: nodes.Output) -> nodes.Output:
        node.nodes = [
            child
            if isinstance(child, nodes.TemplateData)
            else self.visit(child)
            if _is_own_text(child)
            else _through("_print", self.visit(child))
            for child in node.nodes
        ]
        return node


def _through(name: str, node: nodes.Node) -> nodes.Filter:
    return nodes.Filter(node, name, [], [], None, None, lineno=node.lineno)


def _is_own_text(node: nodes.Node | None) -> bool:
    """Return whether an expression can only give one of the file's own constants, as `'checked' if paid` does."""
    if isinstance(node, nodes.CondExpr):
        return _is_own_text(node.expr1) and _is_own_text(node.expr2)
    return node is None or isinstance(node, nodes.Const)


def _without_its_line(line: re.Match[str]) -> str:
    """Move a line's end into its last tag. An empty line would end a table, and lines must keep their numbers."""
    return _LAST_TAGS_END.sub("\n", line[1].rstrip(), count=1)


def _check_tags(tree: nodes.Template, filters: list[str]) -> None:
    for statement in tree.find_all(nodes.Stmt):
        if not isinstance(statement, _STATEMENTS) or getattr(statement, "recursive", False):
            raise TemplateSyntaxError(
                "the tags that can be used are for, if, set NAME = VALUE and with", statement.lineno
            )
    for used in tree.find_all(nodes.Filter):
        if used.name in ("safe", "e", "escape"):
            raise TemplateSyntaxError(f"leave out |{used.name}: a value is always printed as text", used.lineno)
        if used.name not in filters:
            raise TemplateSyntaxError(f"there is no filter {used.name!r}. {suggest(used.name, filters)}", used.lineno)


def _quoted_columns(tree: nodes.Template) -> set[str]:
    """Return the names in each `column("Full name")`."""
    calls = (call for call in tree.find_all(nodes.Call) if getattr(call.node, "name", "") == _COLUMN)
    return {str(name.value) for call in calls for name in call.args if isinstance(name, nodes.Const)}
