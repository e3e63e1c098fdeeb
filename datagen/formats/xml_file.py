"""Build and write the XML files of exports."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def add(parent: Element, tag: str, content: str | None = None, /, **attributes: object) -> Element:
    """Append an element, leaving out the attributes that are None."""
    element = SubElement(parent, tag, {key: str(value) for key, value in attributes.items() if value is not None})
    element.text = content
    return element


def xml_bytes(root: Element) -> bytes:
    """Return the tree as indented UTF-8, without the characters that XML forbids."""
    indent(root, " ")
    text = NOT_XML.sub("", tostring(root, "unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode()


def write_xml(root: Element, path: Path) -> None:
    """Write the tree to a file, as `xml_bytes` has it."""
    path.write_bytes(xml_bytes(root))
