import io
import zlib

import cv2
import numpy as np
import pytest
from PIL import Image

from datagen import InputError
from datagen.core.files.pdf import open_pdf, render_page

WIDTH, HEIGHT = 203, 300
SCAN = np.full((HEIGHT, WIDTH), 255, np.uint8)
for row in range(20, HEIGHT, 20):
    cv2.putText(SCAN, f"line {row**3}", (5, row), 0, 0.6, 0)
SCAN = np.where(SCAN > 127, 255, 0).astype(np.uint8)
GREY = "/ColorSpace/DeviceGray/BitsPerComponent 8"


def saved(format, mode="L", **options):
    Image.fromarray(SCAN).convert(mode).save(file := io.BytesIO(), format, **options)
    return file.getvalue()


def group4():
    data = saved("TIFF", "1", compression="group4")
    tags = Image.open(io.BytesIO(data)).tag_v2
    return data[tags[273][0] :][: tags[279][0]]


NIBBLES = np.pad(SCAN >> 4, ((0, 0), (0, 1)))
FAX = f"/Filter/CCITTFaxDecode/DecodeParms<</K -1/Columns {WIDTH}/BlackIs1 true>>"
CODINGS = {
    "plain": (GREY, SCAN.tobytes()),
    "flate": (f"{GREY}/Filter/FlateDecode", zlib.compress(SCAN.tobytes())),
    "four bits": (
        "/ColorSpace/DeviceGray/BitsPerComponent 4/Filter/FlateDecode",
        zlib.compress((NIBBLES[:, ::2] << 4 | NIBBLES[:, 1::2]).tobytes()),
    ),
    "one bit": ("/ImageMask true/Filter/FlateDecode", zlib.compress(np.packbits(SCAN, axis=1).tobytes())),
    "rgb": ("/ColorSpace/DeviceRGB/BitsPerComponent 8/Filter/FlateDecode", zlib.compress(SCAN.repeat(3).tobytes())),
    "jpeg": (f"{GREY}/Filter/DCTDecode", saved("JPEG", quality=95)),
    "deflated jpeg": (f"{GREY}/Filter[/FlateDecode/DCTDecode]", zlib.compress(saved("JPEG", quality=95))),
    "jpeg 2000": (f"{GREY}/Filter/JPXDecode", saved("JPEG2000")),
    "fax": (f"/ColorSpace/DeviceGray/BitsPerComponent 1{FAX}", group4()),
}


def drawn(folder, content, coding=CODINGS["flate"], unit=1):
    """Draw a page of 300 dpi's size, which can show the image /I, the form /F of it, and the form /G of that."""

    def stream(keys, data):
        return f"<<{keys}/Length {len(data)}>>\nstream\n".encode() + data + b"\nendstream"

    width, height = WIDTH * 0.24 / unit, HEIGHT * 0.24 / unit
    font = "/Font<</T<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>"
    resources = f"/Resources<</XObject<</I 5 0 R/F 6 0 R/G 7 0 R>>{font}>>"
    size = f"/MediaBox[0 0 {width} {height}]/UserUnit {unit}"
    form = f"/Subtype/Form/BBox[0 0 9999 9999]{resources}"
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        f"<</Type/Page/Parent 2 0 R{size}{resources}/Contents 4 0 R>>".encode(),
        stream("", content.format(fill=f"{width} 0 0 {height} 0 0 cm").encode()),
        stream(f"/Subtype/Image/Width {WIDTH}/Height {HEIGHT}{coding[0]}", coding[1]),
        stream(f"{form}/Matrix[0.5 0 0 0.5 0 0]", f"{2 * width} 0 0 {2 * height} 0 0 cm /I Do".encode()),
        stream(form, b"4 0 0 4 0 0 cm /F Do"),
    ]
    body = b"".join(b"%d 0 obj\n%b\nendobj\n" % pair for pair in enumerate(objects, 1))
    (folder / "a.pdf").write_bytes(b"%PDF-1.6\n" + body + b"trailer<</Root 1 0 R>>\n%%EOF")
    with open_pdf(folder / "a.pdf") as document:
        return np.array(render_page(document, 0).convert("L"))


@pytest.mark.parametrize("name", CODINGS)
def test_a_whole_scan_is_drawn_and_one_that_is_cut_short_is_refused(tmp_path, name):
    keys, data = CODINGS[name]
    assert np.array_equal(drawn(tmp_path, "{fill} /I Do", (keys, data)) > 127, SCAN > 127)
    for content in ("{fill} /I Do", "/F Do", "/F Do BT /T 9 Tf (stamp) Tj ET"):
        with pytest.raises(InputError, match="scan in the PDF is damaged"):
            drawn(tmp_path, content, (keys, data[: len(data) * 3 // 5]))


@pytest.mark.parametrize("name", ["flate", "jpeg", "jpeg 2000"])
def test_a_scan_that_can_t_be_decoded_is_refused(tmp_path, name):
    keys, data = CODINGS[name]
    with pytest.raises(InputError, match="scan in the PDF is damaged"):
        drawn(tmp_path, "{fill} /I Do", (keys, data[:2] + bytes(200) + data[202:]))


def test_a_page_whose_scan_is_lost_is_refused(tmp_path):
    with pytest.raises(InputError, match="nothing is left"):
        drawn(tmp_path, "{fill} /Lost Do")


@pytest.mark.parametrize("unit", [1, 6, 0.25])
@pytest.mark.parametrize(
    "content", ["{fill} /I Do", "/F Do", "0.25 0 0 0.25 0 0 cm /G Do", "/F Do BT 3 Tr /T 9 Tf (old OCR) Tj ET"]
)
def test_a_scan_keeps_its_own_pixels_in_forms_and_in_any_unit(tmp_path, content, unit):
    assert np.array_equal(drawn(tmp_path, content, unit=unit), SCAN)


def test_text_in_a_large_unit_is_drawn_large_enough_to_read(tmp_path):
    picture = drawn(tmp_path, "BT /T 0.1 Tf 1 1 Td (HHH) Tj ET", unit=6)
    assert cv2.boundingRect((picture < 128).view(np.uint8))[3] >= 20
