import base64

import cv2
import numpy as np
import pytest
from PIL import Image, ImageOps, TiffImagePlugin

from datagen import InputError
from datagen.core.files.images import is_light_on_dark, read_image

PICTURE = np.full((40, 90), 255, np.uint8)
PICTURE[8:30, 70:74] = PICTURE[26:30, 10:74] = 0


def as_alpha(ink):
    return Image.merge("RGBA", [Image.new("L", (90, 40), ink)] * 3 + [Image.fromarray(~PICTURE)])


SAVED = {
    "1-bit.png": Image.fromarray(PICTURE).convert("1"),
    "1-bit.tif": Image.fromarray(PICTURE).convert("1"),
    "palette.png": Image.fromarray(PICTURE).convert("RGB").quantize(2),
    "rgb.bmp": Image.fromarray(PICTURE).convert("RGB"),
    "cmyk.tif": Image.fromarray(PICTURE).convert("CMYK"),
    "16-bit.png": Image.fromarray(PICTURE.astype(np.uint16) * 257),
    "12-bit.tif": Image.fromarray(PICTURE.astype(np.uint16) // 255 * 4095),
    "float.tif": Image.fromarray(PICTURE.astype(np.float32) / 255),
    "black-on-nothing.png": as_alpha(0),
    "white-on-nothing.png": as_alpha(255),
    "negative.png": Image.fromarray(~PICTURE),
}


@pytest.mark.parametrize("name", SAVED)
def test_every_mode_gives_the_same_grey(tmp_path, name):
    SAVED[name].save(tmp_path / name)
    image = read_image(tmp_path / name)
    assert image.dtype == np.uint8
    assert np.array_equal(image, PICTURE)


def test_16_bit_greys_are_scaled_and_not_clipped(tmp_path):
    Image.fromarray(np.where(PICTURE, 200 * 257, 60 * 257).astype(np.uint16)).save(tmp_path / "a.png")
    assert set(np.unique(read_image(tmp_path / "a.png"))) == {60, 200}


@pytest.mark.parametrize("suffix", ["jpg", "tif", "png"])
def test_exif_rotation(tmp_path, suffix):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(np.rot90(PICTURE)).save(tmp_path / f"a.{suffix}", exif=exif)
    assert np.array_equal(read_image(tmp_path / f"a.{suffix}") > 127, PICTURE > 127)


# PICTURE on its side with a rotation, as a phone stores it. The decoder that we depend on cannot write one.
HEIC = (
    "AAAAHGZ0eXBoZWljAAAAAG1pZjFoZWljbWlhZgAAAcltZXRhAAAAAAAAACFoZGxyAAAAAAAAAABwaWN0AAAAAAAAAAAAAAAAAAAAADRpbG9jAAAA"
    "AERAAAIAAQAAAAAB7QABAAAAAAAAAE4AAgAAAAACOwABAAAAAAAAACQAAAA4aWluZgAAAAAAAgAAABVpbmZlAgAAAAABAABodmMxAAAAABVpbmZl"
    "AgAAAQACAABFeGlmAAAAAA5waXRtAAAAAAABAAABCGlwcnAAAADnaXBjbwAAAHdodmNDAQNwAAAAkAAAAAAAHvAA/P34+AAADwNgAAEAGEABDAH/"
    "/wNwAAADAJAAAAMAAAMAHroCQGEAAQArQgEBA3AAAAMAkAAAAwAAAwAeoCCBh8mW6uSmubgIaDAgAAADAyAAAAMAIWIAAQAGRAHBc8CJAAAAE2Nv"
    "bHJuY2x4AAEADQAGgAAAABRpc3BlAAAAAAAAAEAAAABaAAAAKGNsYXAAAAAoAAAAAQAAAFoAAAAB////6AAAAAIAAAAAAAAAAgAAABBwaXhpAAAA"
    "AAMICAgAAAAJaXJvdAMAAAAZaXBtYQAAAAAAAAABAAEGgQIDBYSGAAAAGmlyZWYAAAAAAAAADmNkc2MAAgABAAEAAAB6bWRhdAAAAEooAa9Y+IMv"
    "QeHCfCycz1rCGeyJn7f8sfPDSDP6ysurrKrDyC1XlMBq9BiL3XHx5p6FOehGEMzdfnV5RBpebwGN8lhxf775sMpJXgAAAAZFeGlmAABNTQAqAAAA"
    "CAABARIAAwAAAAEABgAAAAAAAA=="
)


@pytest.mark.parametrize("name", ["p.jfif", "p.j2k", "p.avif", "p.HEIC", "p.pnm"])
def test_import_takes_other_formats(scans, tmp_path, name):
    if name == "p.HEIC":
        (tmp_path / name).write_bytes(base64.b64decode(HEIC))
    else:
        Image.fromarray(PICTURE).save(tmp_path / name)
    (sample,) = scans({name: (tmp_path / name).read_bytes(), "p.gt.txt": "باب"})
    assert np.array_equal(sample.image > 127, PICTURE > 127)


@pytest.mark.parametrize("suffix", ["tif", "png", "jp2"])
@pytest.mark.parametrize("bits", [10, 12, 16])
def test_colour_of_fewer_bits_in_16_is_scaled(tmp_path, suffix, bits):
    colour = np.dstack([PICTURE, PICTURE, np.full_like(PICTURE, 255)])
    cv2.imwrite(str(tmp_path / f"a.{suffix}"), colour[..., ::-1] // 255 * np.uint16(2**bits - 1))
    assert np.array_equal(read_image(tmp_path / f"a.{suffix}", colour=True) > 127, colour > 127)


@pytest.mark.parametrize("name, format", [("p.pdf", "PDF"), ("p.scan", "PNG"), ("p", "TIFF")])
@pytest.mark.parametrize("truth", ["p.gt.txt", "p.md", "gt/p.txt"])
def test_a_pdf_or_misnamed_image_is_paired_with_its_truth(scans, tmp_path, name, format, truth):
    Image.fromarray(PICTURE).save(tmp_path / name, format)
    (sample,) = scans({name: (tmp_path / name).read_bytes(), truth: "باب"})
    assert np.array_equal(sample.image > 127, PICTURE > 127)


def test_a_tiffs_thumbnail_is_no_page_and_a_fax_gets_square_pixels(tmp_path):
    with TiffImagePlugin.AppendingTiffWriter(tmp_path / "a.tif", new=True) as file:
        Image.new("L", (9, 4)).save(file, "TIFF", tiffinfo={254: 1})
        file.newFrame()
        Image.fromarray(PICTURE[::2]).save(file, "TIFF", dpi=(200, 100))
    assert np.array_equal(read_image(tmp_path / "a.tif"), PICTURE)


def test_polarity_can_be_stated(tmp_path):
    Image.fromarray(~PICTURE).save(tmp_path / "a.png")
    assert np.array_equal(read_image(tmp_path / "a.png", "dark"), ~PICTURE)


@pytest.mark.parametrize("kind", ["words", "lines", "pages"])
def test_polarity_is_not_misled_by_a_border_or_a_shadow(rendered, kind):
    for sample in rendered(kind, count=1 if kind == "pages" else 10):
        image = sample.image
        assert not is_light_on_dark(image)
        assert is_light_on_dark(~image)
        assert not is_light_on_dark((image * np.linspace(0.1, 1, image.shape[1])).astype(np.uint8))
        bordered = ImageOps.expand(Image.fromarray(image), len(image) // 2)
        assert not is_light_on_dark(np.array(bordered))
        assert not is_light_on_dark(np.array(bordered.rotate(2))) or kind != "pages"


def test_unreadable_files_are_named(tmp_path):
    noise = Image.fromarray(np.random.default_rng(0).integers(0, 255, (64, 64), np.uint8))
    for name in ("cut.png", "cut.jpg"):
        noise.save(tmp_path / name)
        (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:1000])
    (tmp_path / "empty.png").touch()
    noise.save(tmp_path / "two.tif", save_all=True, append_images=[noise])
    noise.save(tmp_path / "two.pdf", save_all=True, append_images=[noise])
    Image.new("1", (40_000, 2)).save(tmp_path / "wide.png")
    for name in ("cut.png", "cut.jpg", "empty.png", "two.tif", "two.pdf", "wide.png", "absent.png"):
        with pytest.raises(InputError, match=name):
            read_image(tmp_path / name)
