"""Named sets of open fonts, from Debian's and npm's packages. They are found here, and never fetched."""

import os
from pathlib import Path

from datagen.core.errors import InputError

_NPM_FOLDER = "~/.local/share/mashq"
# npm's packages are pinned, since a dataset depends on its fonts' bytes.
_NPM = {
    "@expo-google-fonts/almarai@0.4.1": ("Almarai_400Regular.ttf", "Almarai_700Bold.ttf"),
    "@expo-google-fonts/cairo@0.4.2": ("Cairo_400Regular.ttf", "Cairo_700Bold.ttf"),
    "@expo-google-fonts/scheherazade-new@0.4.3": ("ScheherazadeNew_400Regular.ttf",),
    "@expo-google-fonts/tajawal@0.4.1": ("Tajawal_400Regular.ttf",),
    "@expo-google-fonts/vazirmatn@0.4.1": ("Vazirmatn_400Regular.ttf", "Vazirmatn_700Bold.ttf"),
    "@fontsource/aref-ruqaa@5.3.0": ("aref-ruqaa-arabic-400-normal.woff2", "aref-ruqaa-arabic-700-normal.woff2"),
    "@fontsource/gulzar@5.3.0": ("gulzar-arabic-400-normal.woff2",),
    "@fontsource/katibeh@5.3.0": ("katibeh-arabic-400-normal.woff2",),
    "@fontsource/markazi-text@5.3.0": ("markazi-text-arabic-400-normal.woff2",),
    "@fontsource/mirza@5.3.0": ("mirza-arabic-400-normal.woff2",),
    "@fontsource/noto-nastaliq-urdu@5.3.0": (
        "noto-nastaliq-urdu-arabic-400-normal.woff2",
        "noto-nastaliq-urdu-arabic-700-normal.woff2",
    ),
    "@fontsource/playpen-sans-arabic@5.3.0": ("playpen-sans-arabic-arabic-400-normal.woff2",),
}
_DEBIAN = {
    "fonts-dejavu-core": ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"),
    "fonts-farsiweb": ("nazli.ttf", "nazlib.ttf"),
    "fonts-hosny-amiri": ("Amiri-Regular.ttf", "Amiri-Bold.ttf", "AmiriQuran.ttf"),
    "fonts-kacst": ("KacstLetter.ttf", "KacstPen.ttf"),
    "fonts-noto-core": ("NotoNastaliqUrdu-Regular.ttf", "NotoNastaliqUrdu-Bold.ttf"),
    "fonts-paktype": ("PakType Tehreer.ttf",),
    "fonts-sil-lateef": ("Lateef-Regular.ttf",),
    "fonts-sil-scheherazade": ("Scheherazade-Regular.ttf", "Scheherazade-Bold.ttf"),
    "fonts-ukij-uyghur": ("UKIJNsq.ttf", "UKIJQol_Tez.ttf", "UKIJQol_Tuz.ttf", "UKIJQol_Yantu.ttf", "UKIJRu.ttf"),
}
INSTALL = (
    f"sudo apt-get install {' '.join(_DEBIAN)} && npm install --ignore-scripts --prefix {_NPM_FOLDER} {' '.join(_NPM)}"
)

# A name with a suffix is a package's file, and any other a bundled font.
SETS = {
    "naskh": (
        "amiri",
        "noto-naskh-arabic",
        "Lateef-Regular.ttf",
        "Scheherazade-Regular.ttf",
        "ScheherazadeNew_400Regular.ttf",
        "markazi-text-arabic-400-normal.woff2",
        "nazli.ttf",
        "nazlib.ttf",
    ),
    "metal-type": (
        "amiri",
        "amiri-bold",
        "Amiri-Regular.ttf",
        "Amiri-Bold.ttf",
        "Scheherazade-Bold.ttf",
        "UKIJNsq.ttf",
        "katibeh-arabic-400-normal.woff2",
    ),
    # Noto Nastaliq is here in two releases, Debian's and npm's, since open Nastaliq faces are few.
    "nastaliq": (
        "NotoNastaliqUrdu-Regular.ttf",
        "NotoNastaliqUrdu-Bold.ttf",
        "gulzar-arabic-400-normal.woff2",
        "noto-nastaliq-urdu-arabic-400-normal.woff2",
        "noto-nastaliq-urdu-arabic-700-normal.woff2",
    ),
    "quranic": (
        "amiri",
        "noto-naskh-arabic",
        "AmiriQuran.ttf",
        "Scheherazade-Regular.ttf",
        "ScheherazadeNew_400Regular.ttf",
    ),
    "modern": (
        "noto-sans-arabic",
        "noto-kufi-arabic",
        "ibm-plex-sans-arabic",
        "Almarai_400Regular.ttf",
        "Almarai_700Bold.ttf",
        "Cairo_400Regular.ttf",
        "Cairo_700Bold.ttf",
        "DejaVuSans.ttf",
        "DejaVuSans-Bold.ttf",
        "Tajawal_400Regular.ttf",
        "Vazirmatn_400Regular.ttf",
        "Vazirmatn_700Bold.ttf",
    ),
    "ruqaa": ("aref-ruqaa-arabic-400-normal.woff2", "aref-ruqaa-arabic-700-normal.woff2"),
    "pen": (
        "KacstLetter.ttf",
        "KacstPen.ttf",
        "PakType Tehreer.ttf",
        "UKIJQol_Tez.ttf",
        "UKIJRu.ttf",
        "playpen-sans-arabic-arabic-400-normal.woff2",
    ),
    # The UKIJ faces here draw ٤٥٦ as ۴۵۶, so they are for Persian and Urdu text alone.
    "persian-pen": ("UKIJQol_Tuz.ttf", "UKIJQol_Yantu.ttf", "mirza-arabic-400-normal.woff2"),
}


def font_set(name: str) -> list[str]:
    """Return the set's fonts as `--fonts` takes them, always in the same order."""
    own = os.environ.get("MASHQ_FONT_SETS")
    folders = [Path(own)] if own else [Path(os.path.expanduser(_NPM_FOLDER)), Path("/usr/share/fonts")]
    files = {font for font in SETS[name] if "." in font}
    found = (Path(at, file) for top in folders for at, _, names in sorted(os.walk(top)) for file in files & set(names))
    installed = {path.name: str(path) for path in reversed(list(found))}
    lacking = [package for package, held in (_DEBIAN | _NPM).items() if files.intersection(held) - installed.keys()]
    if lacking:
        raise InputError(
            f"the `{name}` fonts of {', '.join(lacking)} are not under {' or '.join(map(str, folders))}. "
            f"Run: {INSTALL} (or unpack these packages anywhere and name that folder in MASHQ_FONT_SETS)"
        )
    return [installed.get(font, font) for font in SETS[name]]
