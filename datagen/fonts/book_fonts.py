"""The fonts of the `books` recipe: the bundled ones, and open faces from Debian's packages."""

import os
from pathlib import Path

from datagen.core.errors import InputError

# Mostly Naskh, as books are. Amiri is here in two releases, since few others stack letters as metal type did.
_BUNDLED = ("amiri", "amiri-bold", "noto-naskh-arabic", "noto-sans-arabic", "ibm-plex-sans-arabic", "noto-kufi-arabic")
_PACKAGES = {
    "fonts-arabeyes": ("ae_AlArabiya.ttf", "ae_Furat.ttf"),
    "fonts-farsiweb": ("nazli.ttf", "nazlib.ttf"),
    "fonts-freefarsi": ("FreeFarsi.ttf",),
    "fonts-hosny-amiri": ("Amiri-Regular.ttf", "Amiri-Bold.ttf", "AmiriQuran.ttf"),
    "fonts-kacst": ("KacstBook.ttf", "KacstNaskh.ttf", "KacstOffice.ttf", "KacstQurn.ttf", "mry_KacstQurn.ttf"),
    "fonts-kacst-one": ("KacstOne.ttf",),
    "fonts-nafees": ("NafeesWeb.ttf",),
    "fonts-paktype": ("PakType Naskh Basic.ttf", "PakType Naqsh.ttf", "PakType Tehreer.ttf"),
    "fonts-sil-harmattan": ("Harmattan-Regular.ttf",),
    "fonts-sil-lateef": ("Lateef-Regular.ttf", "Lateef-SemiBold.ttf"),
    "fonts-sil-scheherazade": ("Scheherazade-Regular.ttf", "Scheherazade-Bold.ttf"),
    "fonts-ukij-uyghur": ("UKIJBasma.ttf", "UKIJNsq.ttf", "UKIJQara.ttf", "UKIJTuz.ttf", "UKIJKesmeTuz.ttf"),
}
INSTALL = f"sudo apt-get install {' '.join(_PACKAGES)}"


def book_font_names() -> list[str]:
    """Return the fonts as `--fonts` takes them, always in the same order."""
    folder = Path(os.environ.get("MASHQ_BOOK_FONTS") or "/usr/share/fonts")
    installed = {file.name: file for file in sorted(folder.rglob("*.ttf"), reverse=True) if file.is_file()}
    lacking = [package for package, files in _PACKAGES.items() if not installed.keys() >= set(files)]
    if lacking:
        raise InputError(
            f"the `books` fonts of {', '.join(lacking)} are not under {folder}. Run: {INSTALL} "
            "(or unpack these packages anywhere and name that folder in MASHQ_BOOK_FONTS)"
        )
    return [*_BUNDLED, *(str(installed[file]) for files in _PACKAGES.values() for file in files)]
