"""Parses HTML with lxml, and tells what an element's style says of it."""

import re

import css_inline
import lxml.html
from lxml.html import HtmlElement

from datagen.core.errors import InputError
from datagen.core.limits import MAX_MARKUP_DEPTH

DOCUMENT = "data-document"  # the attribute of each `div` that was written as `html` or `body`
_NESTING = ("ul", "ol", "blockquote", "table")
_MOST_OPEN_TAGS = 10 * MAX_MARKUP_DEPTH
_TOO_DEEP = f"boolean(.{'/*' * (_MOST_OPEN_TAGS + 1)})"
# Models wrap each table in a document of its own, and lxml reads only one.
_DOCUMENT_TAG = re.compile(r"<(/?)(?:html|body)(?=[\s>])|</?head(?:\s[^<>]*+)?>", re.I)
_RAW_TEXT_TAGS = ("script", "style", "title", "textarea", "iframe", "xmp", "noembed", "noframes")
_SWALLOWERS = [
    *(
        (re.compile(rf"<{tag}(?=[\s/>])", re.I), re.compile(rf"</{tag}\s*>", re.I), "<unclosed")
        for tag in _RAW_TEXT_TAGS
    ),
    (re.compile("<plaintext", re.I), re.compile("(?!)"), "<unclosed"),
    (re.compile("<!--"), re.compile("-->"), "&lt;!--"),
]
_TAG = re.compile(r"<[/a-zA-Z][^<>]*+>")


def parse_html(html: str, *, lenient: bool = False) -> HtmlElement:
    """Return the body of a document or fragment, with the rules of its `<style>` elements on the elements they match.

    Tags that are nested past the limit are refused or, if `lenient`, all taken out.
    """
    for opening, closing, harmless in _SWALLOWERS:  # one that is never closed would hide the rest of the text
        end = max((match.end() for match in closing.finditer(html)), default=0)
        html = html[:end] + opening.sub(harmless, html[end:])
    body = _body(html)
    if body.xpath(_TOO_DEEP):
        if not lenient:
            raise InputError(f"HTML tags are nested past the limit of {_MOST_OPEN_TAGS}")
        return _body(_TAG.sub(" ", html).replace("<", "&lt;"))
    if not lenient and any(len([*each.iterancestors(*_NESTING)]) >= MAX_MARKUP_DEPTH for each in body.iter(*_NESTING)):
        raise InputError(f"lists, quotations and tables are nested past the limit of {MAX_MARKUP_DEPTH}")
    if body.find(".//style") is None:
        return body
    try:
        return _body(css_inline.inline(html, link_tags="remove"))  # so that nothing is fetched
    except css_inline.InlineError as error:
        if lenient:
            return body
        raise InputError(f"its styles can't be read: {error}") from None


def _body(html: str) -> HtmlElement:
    divs = {"": f"<div {DOCUMENT}", "/": "</div"}
    html = _DOCUMENT_TAG.sub(lambda tag: "" if tag[1] is None else divs[tag[1]], html.replace("\0", ""))
    parser = lxml.html.HTMLParser(encoding="utf-8", huge_tree=True)
    return lxml.html.document_fromstring(f"<html><body>{html}".encode(errors="replace"), parser)[0]


def style_of(element: HtmlElement) -> dict[str, str]:
    """Return the declarations of an element's `style`, in lower case."""
    declarations = (each.partition(":") for each in element.get("style", "").lower().split(";") if each)
    return {name.strip(): value.removesuffix("!important").strip() for name, _, value in declarations}
