"""The user's pictures: as people save them, in the manifest, and in a rebuild."""

import hashlib
import pickle
import shutil
from collections import Counter
from random import Random

import numpy as np
import pytest
from PIL import Image

from datagen import InputError, Recipe, read_recipe, rebuild, render
from datagen.generate.kinds.catalogue import open_kind
from datagen.rendering.colour import pictures
from datagen.rendering.colour.pictures import find_backgrounds

WORDS = {"kind": "words", "count": 12, "fonts": "amiri"}
QUARTERS = np.array([[(200, 30, 30), (30, 200, 30)], [(30, 30, 200), (255, 255, 255)]], np.uint8)
PICTURE = Image.fromarray(QUARTERS.repeat(32, axis=0).repeat(48, axis=1))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "walls/صور").mkdir(parents=True)
    PICTURE.save(tmp_path / "walls/a.png")
    PICTURE.rotate(90).save(tmp_path / "walls/صور/b, c.JPG")
    return tmp_path / "walls"


def pixels_of(path):
    [background] = find_backgrounds([str(path)], Counter())
    whole = Random()
    whole.uniform = max
    return background.part((64, 96), whole).astype(int)


def sideways(path):
    exif = Image.Exif()
    exif[0x0112] = 6
    PICTURE.transpose(Image.Transpose.ROTATE_90).save(path, exif=exif, quality=95)


def with_a_hole(path):
    pixels = np.array(PICTURE.convert("RGBA"))
    pixels[32:, 48:] = 0
    Image.fromarray(pixels).save(path)


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("phone.jpg", sideways),
        ("scan.tif", lambda path: PICTURE.transpose(Image.Transpose.ROTATE_90).save(path, tiffinfo={0x0112: 6})),
        ("hole.png", with_a_hole),
        ("print.jpg", lambda path: PICTURE.convert("CMYK").save(path, quality=95)),
        ("palette.png", lambda path: PICTURE.quantize(4).save(path)),
        ("moving.gif", lambda path: PICTURE.quantize(4).save(path, append_images=[PICTURE.rotate(9)], save_all=True)),
        ("misnamed.jpg", lambda path: PICTURE.save(path, "WEBP", lossless=True)),
        ("bad profile.png", lambda path: PICTURE.save(path, icc_profile=b"nonsense")),
    ],
)
def test_a_picture_is_read_as_a_viewer_shows_it(tmp_path, name, save):
    save(tmp_path / name)
    assert np.abs(pixels_of(tmp_path / name) - np.asarray(PICTURE)).mean() < 3


def test_sixteen_bits_are_scaled(tmp_path):
    Image.fromarray(np.full((64, 96), 0x8000, np.uint16)).save(tmp_path / "deep.png")
    assert np.all(pixels_of(tmp_path / "deep.png") == 128)


def test_what_cannot_be_used_is_counted_in_a_folder_and_refused_by_name(folder, monkeypatch):
    (folder / "torn.png").write_bytes((folder / "a.png").read_bytes()[:90])
    for name in ("notes.txt", "._a.png", "Thumbs.db"):
        (folder / name).write_text("x")
    shutil.copy(folder / "a.png", folder / "copy.png")
    (folder / "loop").symlink_to(folder)
    skipped = Counter()
    assert {each.name for each in find_backgrounds([str(folder)], skipped)} == {"a.png", "صور/b, c.JPG"}
    assert list(skipped.values()) == [1, 1, 1]
    (folder / "empty").mkdir()
    monkeypatch.setattr(pictures, "MAX_BACKGROUND_PIXELS", 100)
    for name, cause in (("torn.png", "torn.png"), ("empty", "holds no"), ("gone", "no file"), ("a.png", "limit")):
        with pytest.raises(InputError, match=cause):
            find_backgrounds([str(folder / name)], Counter())


def test_a_rebuild_finds_the_pictures_by_their_hashes(folder, tmp_path):
    made = render(Recipe(**WORDS, backgrounds=folder), tmp_path / "made", jobs=1)
    hashes = {entry["file"]: entry["sha256"] for entry in made.manifest["backgrounds"]}
    assert hashes == {name: hashlib.sha256((folder / name).read_bytes()).hexdigest() for name in hashes}
    assert {record["colours"]["background"] for record in made.records()} == {sha[:12] for sha in hashes.values()}
    assert str(tmp_path) not in (made.path / "manifest.json").read_text("utf-8")
    with pytest.raises(InputError, match="give it with --backgrounds"):
        rebuild(made.path, tmp_path / "lost", jobs=1)

    moved = folder.rename(made.path / "walls")
    assert rebuild(made.path, tmp_path / "beside", jobs=1).dataset.manifest == made.manifest
    moved = moved.rename(tmp_path / "more")
    (moved / "a.png").rename(moved / "z.png")
    PICTURE.rotate(45).save(moved / "a.png")
    assert rebuild(made.path, tmp_path / "among", backgrounds=moved, jobs=1).matches
    with pytest.raises(InputError, match=r"different dataset \(its backgrounds\)"):
        render(Recipe(**WORDS, backgrounds=moved), tmp_path / "made", jobs=1)


def test_a_mix_with_one_coloured_part_is_all_rgb_and_rebuilds(folder, tmp_path):
    (tmp_path / "mix.toml").write_text('[[mix]]\n[[mix]]\nbackgrounds = "walls"\n[[mix]]\ncolor = true\n')
    made = render(Recipe(**WORDS, **read_recipe(tmp_path / "mix.toml")), tmp_path / "made", jobs=1)
    for sample in made:
        is_grey = np.ptp(sample.image, axis=2).max() == 0
        assert is_grey == (sample.truth["part"] == "1")
        assert (len(sample.truth["colours"]["background"]) == 12) == (sample.truth["part"] == "2")
    assert rebuild(made.path, tmp_path / "again", backgrounds=folder, jobs=1).matches


def test_a_cluster_gets_its_own_copies(folder, tmp_path):
    kind = open_kind(Recipe(**WORDS, backgrounds=folder))
    here, sent = kind.draw(0, Counter()), pickle.dumps(kind.copy_to(tmp_path))
    shutil.rmtree(folder)
    assert np.array_equal(pickle.loads(sent).draw(0, Counter()).image, here.image)
