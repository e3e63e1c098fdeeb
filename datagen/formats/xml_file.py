"""Reading and writing XML. Entities are refused, so a file can neither fetch another nor swell."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, TreeBuilder, indent, tostring
from xml.parsers import expat

from datagen.core.errors import InputError
from datagen.core.files.decoding import detect_encoding
from datagen.formats.importing.source import MAX_DOCUMENT_BYTES, Source

MAX_DEPTH = 100
_HEAD_BYTES = 65_536
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def documents(source: Source, root_tag: str, *suffixes: str) -> Iterator[tuple[str, Element]]:
    """Yield each XML file with this root element. Tags and attributes lose their prefixes."""
    start = re.compile(rf"<(!DOCTYPE\s+)?([\w.-]+:)?{root_tag}[\s>/\[]".encode())
    for name in source.unused(".xml", *suffixes):
        root = None
        with source.reading(name), source.open(name) as file:
            head = file.read(_HEAD_BYTES)
            if start.search(head.replace(b"\0", b"")):
                root = parse(head + file.read(MAX_DOCUMENT_BYTES), name, source.options.encoding)
        if root is not None and root.tag == root_tag:
            source.used.add(name)
            yield name, root


def parse(data: bytes, name: str, encoding: str | None = None) -> Element:
    builder, parser, depth = TreeBuilder(), expat.ParserCreate(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_DEPTH:
            raise InputError(f"{name} is past the limit of {MAX_DEPTH} nested elements")
        builder.start(_local(tag), {_local(key): value for key, value in attributes.items()})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(_local(tag))

    def doctype(_root: str, system: str | None, _public: str | None, internal: bool) -> None:
        if system or internal:
            raise InputError(f"{name} has a DOCTYPE that may define entities, which are not expanded: remove it")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, doctype
    try:
        parser.Parse(decode(data, name, encoding).strip("\ufeff\x1a \t\r\n"), True)
    except expat.ExpatError as error:
        raise InputError(f"{name} is not well-formed XML: {error}") from None
    return builder.close()


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """Editors change the encoding and leave the declaration, so that counts only for a code page."""
    if len(data) > MAX_DOCUMENT_BYTES:
        raise InputError(f"{name} is past the limit of {MAX_DOCUMENT_BYTES:,} bytes")
    try:
        if encoding is None and (declared := _DECLARED.match(data)):
            try:
                return data.decode()
            except UnicodeDecodeError:
                named = codecs.lookup(declared[1].decode()).name
                encoding = None if named.startswith("utf") else named
        encoding = encoding or detect_encoding(data, name)
        return data.decode(encoding)
    except (UnicodeError, LookupError) as error:
        raise InputError(f"cannot decode {name} ({error}): name its --encoding") from None


def numbers(text: str | None, place: str) -> list[float]:
    """Return the numbers in a list such as `1,2 3,4` or `1 2 3 4`."""
    try:
        values = [float(word) for word in re.findall(r"[^\s,()]+", text or "")]
        if all(abs(value) < 1e9 for value in values):
            return values
    except ValueError:
        pass
    raise InputError(f"{place}: {(text or '')[:40]!r} is not a list of numbers")


def points(text: str | None, place: str) -> list[list[float]]:
    values = numbers(text, place)
    if len(values) % 2:
        raise InputError(f"{place}: {(text or '')[:40]!r} is not a list of points")
    return [values[at : at + 2] for at in range(0, len(values), 2)]


def add(parent: Element, tag: str, content: str | None = None, /, **attributes: object) -> Element:
    """Append an element, leaving out the attributes that are None."""
    element = SubElement(parent, tag, {key: str(value) for key, value in attributes.items() if value is not None})
    element.text = content
    return element


def write_xml(root: Element, path: Path) -> None:
    indent(root, " ")
    text = NOT_XML.sub("", tostring(root, "unicode"))
    path.write_bytes(f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode())
