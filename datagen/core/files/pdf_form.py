"""Reads a PDF as a blank form: the pictures of its pages, and the widgets of its form fields."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import Any, Literal, NamedTuple

import pypdfium2.raw as raw
from PIL import Image

from datagen.core.files.pdf import render_page

WidgetType = Literal["text", "tick", "signature"]

_TYPES: dict[int, WidgetType] = {
    raw.FPDF_FORMFIELD_TEXTFIELD: "text",
    raw.FPDF_FORMFIELD_COMBOBOX: "text",
    raw.FPDF_FORMFIELD_LISTBOX: "text",
    raw.FPDF_FORMFIELD_CHECKBOX: "tick",
    raw.FPDF_FORMFIELD_RADIOBUTTON: "tick",
    raw.FPDF_FORMFIELD_SIGNATURE: "signature",
}
_MULTILINE, _COMB = 1 << 12, 1 << 24  # among a field's flags, in the PDF standard
_UNSEEN = raw.FPDF_ANNOT_FLAG_HIDDEN | raw.FPDF_ANNOT_FLAG_NOVIEW
_FINE = 16  # PDFium gives places on the page in whole pixels


class Widget(NamedTuple):
    """The place on a page where a form field is filled in. A group of radio buttons has several with one name."""

    name: str
    type: WidgetType
    box: tuple[float, float, float, float]  # in pixels of the page's picture
    option: str | None  # what a button of a group stands for
    choices: tuple[str, ...]  # of a list
    cells: int | None
    multiline: bool
    align: str | None


def blank_page(document: Any, index: int, dpi: float) -> tuple[Image.Image, list[Widget]]:
    """Return a page's picture, without anything that was entered in its form fields, and their widgets."""
    widgets = []
    if document.formenv:
        raw.FPDF_RemoveFormFieldHighlight(document.formenv)
        with closing(document[index]) as page:
            widgets = list(_emptied_widgets(document.formenv, page, dpi / 72))
    return render_page(document, index, dpi), widgets


def _emptied_widgets(form: Any, page: Any, scale: float) -> Iterator[Widget]:
    for number in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, number)
        try:
            kind, flags = raw.FPDFAnnot_GetFormFieldType(form, annotation), raw.FPDFAnnot_GetFlags(annotation)
            if kind not in _TYPES or flags & _UNSEEN:
                continue
            widget = _widget(form, annotation, kind, _box(page, annotation, scale))
            if widget.type == "tick":
                _set_text(annotation, b"AS", "Off")
            elif _text(raw.FPDFAnnot_GetFormFieldValue, form, annotation):
                _erase_entry(form, annotation, kind)
            yield widget
        finally:
            raw.FPDFPage_CloseAnnot(annotation)


def _erase_entry(form: Any, annotation: Any, kind: int) -> None:
    """Have a text field drawn again with its frame and no value. Hide a list, or a field whose value lies elsewhere."""
    if kind == raw.FPDF_FORMFIELD_TEXTFIELD:
        _set_text(annotation, b"V", "")
    if kind != raw.FPDF_FORMFIELD_TEXTFIELD or _text(raw.FPDFAnnot_GetFormFieldValue, form, annotation):
        raw.FPDFAnnot_SetFlags(annotation, raw.FPDFAnnot_GetFlags(annotation) | raw.FPDF_ANNOT_FLAG_HIDDEN)
    else:
        raw.FPDFAnnot_SetAP(annotation, raw.FPDF_ANNOT_APPEARANCEMODE_NORMAL, None)


def _widget(form: Any, annotation: Any, kind: int, box: tuple[float, float, float, float]) -> Widget:
    flags = raw.FPDFAnnot_GetFormFieldFlags(form, annotation) * (kind == raw.FPDF_FORMFIELD_TEXTFIELD)
    is_list = kind in (raw.FPDF_FORMFIELD_COMBOBOX, raw.FPDF_FORMFIELD_LISTBOX)
    in_group = kind == raw.FPDF_FORMFIELD_RADIOBUTTON or (
        kind == raw.FPDF_FORMFIELD_CHECKBOX and raw.FPDFAnnot_GetFormControlCount(form, annotation) > 1
    )
    options = range(raw.FPDFAnnot_GetOptionCount(form, annotation) if is_list else 0)
    labels = (_text(raw.FPDFAnnot_GetOptionLabel, form, annotation, number) for number in options)
    return Widget(
        name=_text(raw.FPDFAnnot_GetFormFieldName, form, annotation),
        type=_TYPES[kind],
        box=box,
        option=_text(raw.FPDFAnnot_GetFormFieldExportValue, form, annotation) or None if in_group else None,
        choices=tuple(filter(str.strip, labels)),
        cells=_number(annotation, b"MaxLen") or None if flags & _COMB else None,
        multiline=bool(flags & _MULTILINE),
        align={1: "centre", 2: "right"}.get(_number(annotation, b"Q")),
    )


def _box(page: Any, annotation: Any, scale: float) -> tuple[float, float, float, float]:
    """Return where a widget lies in the page's picture, which is cropped and turned as the page says."""
    rectangle, x, y = raw.FS_RECTF(), ctypes.c_int(), ctypes.c_int()
    raw.FPDFAnnot_GetRect(annotation, rectangle)
    size, points = [round(side * scale * _FINE) for side in page.get_size()], []
    for corner in ((rectangle.left, rectangle.top), (rectangle.right, rectangle.bottom)):
        raw.FPDF_PageToDevice(page, 0, 0, *size, 0, *corner, x, y)
        points.append((x.value / _FINE, y.value / _FINE))
    (x0, x1), (y0, y1) = map(sorted, zip(*points, strict=True))
    return x0, y0, x1, y1


def _text(getter: Callable[..., int], *arguments: object) -> str:
    buffer = ctypes.create_string_buffer(getter(*arguments, None, 0))
    getter(*arguments, ctypes.cast(buffer, ctypes.POINTER(raw.FPDF_WCHAR)), len(buffer))
    return buffer.raw[:-2].decode("utf-16-le", "replace")


def _set_text(annotation: Any, key: bytes, text: str) -> None:
    buffer = ctypes.create_string_buffer(f"{text}\0".encode("utf-16-le"))
    raw.FPDFAnnot_SetStringValue(annotation, key, ctypes.cast(buffer, raw.FPDF_WIDESTRING))


def _number(annotation: Any, key: bytes) -> int:
    number = ctypes.c_float()
    return int(number.value) if raw.FPDFAnnot_GetNumberValue(annotation, key, number) else 0
