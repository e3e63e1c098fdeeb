"""Finds the named sets of open fonts that the built-in recipes draw with. `install.sh`, beside this, installs them."""

import os
import shlex
from pathlib import Path

from datagen.core.errors import InputError
from datagen.core.wording import counted

INSTALLER = Path(__file__).with_name("install.sh")
_FOLDERS = ("~/.local/share/mashq", "/usr/share/fonts")  # where it puts npm's packages, and Debian's

# A name with a suffix is a package's file, and any other a bundled font.
SETS = {
    # Mostly Naskh, as books are. Amiri is here in two releases, since few others stack letters as metal type did.
    "books": (
        "amiri",
        "amiri-bold",
        "noto-naskh-arabic",
        "noto-sans-arabic",
        "ibm-plex-sans-arabic",
        "noto-kufi-arabic",
        "ae_AlArabiya.ttf",
        "ae_Furat.ttf",
        "nazli.ttf",
        "nazlib.ttf",
        "FreeFarsi.ttf",
        "Amiri-Regular.ttf",
        "Amiri-Bold.ttf",
        "AmiriQuran.ttf",
        "KacstBook.ttf",
        "KacstNaskh.ttf",
        "KacstOffice.ttf",
        "KacstQurn.ttf",
        "mry_KacstQurn.ttf",
        "KacstOne.ttf",
        "NafeesWeb.ttf",
        "PakType Naskh Basic.ttf",
        "PakType Naqsh.ttf",
        "PakType Tehreer.ttf",
        "Harmattan-Regular.ttf",
        "Lateef-Regular.ttf",
        "Lateef-SemiBold.ttf",
        "Scheherazade-Regular.ttf",
        "Scheherazade-Bold.ttf",
        "UKIJBasma.ttf",
        "UKIJNsq.ttf",
        "UKIJQara.ttf",
        "UKIJTuz.ttf",
        "UKIJKesmeTuz.ttf",
    ),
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
        "Amiri-Bold.ttf",
        "Lateef-Regular.ttf",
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
    # Text faces like those of word processors and newspapers. Their Latin is like Times, Helvetica or Courier.
    "office": (
        "FreeSerif.ttf",
        "FreeSerifBold.ttf",
        "FreeMono.ttf",
        "DejaVuSansMono.ttf",
        "FreeFarsi.ttf",
        "FreeFarsi-Bold.ttf",
        "Alyamama_400Regular.ttf",
        "Alyamama_700Bold.ttf",
        "Parastoo_400Regular.ttf",
        "Parastoo_700Bold.ttf",
        "Mada_400Regular.ttf",
        "Fustat_400Regular.ttf",
        "Estedad_400Regular.ttf",
        "ReadexPro_400Regular.ttf",
        "Alexandria_400Regular.ttf",
        "BalooBhaijaan2_400Regular.ttf",
        "ae_AlArabiya.ttf",
        "ae_Furat.ttf",
        "ae_Rasheeq-Bold.ttf",
        "UKIJTor.ttf",
        "UKIJTuzK.ttf",
        "KacstBook.ttf",
        "KacstOffice.ttf",
        "KacstOne.ttf",
    ),
    "display": (
        "Changa_400Regular.ttf",
        "ElMessiri_400Regular.ttf",
        "Lalezar_400Regular.ttf",
        "Lemonada_400Regular.ttf",
        "Marhey_400Regular.ttf",
        "Rakkas_400Regular.ttf",
        "ReemKufi_400Regular.ttf",
        "Cairo_900Black.ttf",
        "titr.ttf",
        "ae_Cortoba.ttf",
        "ae_Hani.ttf",
        "ae_Metal.ttf",
        "ae_Nada.ttf",
        "ae_Ouhod-Bold.ttf",
        "ae_Petra.ttf",
        "ae_Salem.ttf",
        "ae_Sharjah.ttf",
        "ae_Tarablus.ttf",
        "KacstArt.ttf",
        "KacstDecorative.ttf",
        "KacstPoster.ttf",
        "KacstScreen.ttf",
        "KacstTitle.ttf",
    ),
    "calligraphic": (
        "ae_AlHor.ttf",
        "ae_Dimnah.ttf",
        "ae_Hor.ttf",
        "ae_Nice.ttf",
        "ae_Sindbad.ttf",
        "ae_Tholoth.ttf",
        "UKIJMe.ttf",
        "UKIJNsqb.ttf",
        "Rakkas_400Regular.ttf",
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
    # The UKIJ faces here draw ٤٥٦ as ۴۵۶, so they suit Persian and Urdu text.
    "persian-pen": ("UKIJQol_Tuz.ttf", "UKIJQol_Yantu.ttf", "mirza-arabic-400-normal.woff2"),
    # `crnn`'s model of print has never seen these, so they measure it.
    "held-out": (
        "PakType Ajrak.ttf",
        "mirza-arabic-400-normal.woff2",
        "ae_Khalid.ttf",
        "UKIJEkran.ttf",
        "homa.ttf",
        "ae_Arab.ttf",
        "KacstFarsi.ttf",
        "KacstLetter.ttf",
    ),
    # No bundled family, nor any derived from one, so that those stay unseen by the letter classifier that starts here.
    "unbundled": (
        "Almarai_400Regular.ttf",
        "Almarai_700Bold.ttf",
        "Cairo_400Regular.ttf",
        "Cairo_700Bold.ttf",
        "DejaVuSans.ttf",
        "DejaVuSans-Bold.ttf",
        "DejaVuSansMono.ttf",
        "Tajawal_400Regular.ttf",
        "Vazirmatn_400Regular.ttf",
        "Vazirmatn_700Bold.ttf",
        "ae_AlArabiya.ttf",
        "ae_Furat.ttf",
        "ae_Granada.ttf",
        "ae_Kayrawan.ttf",
        "ae_Ostorah.ttf",
        "ae_Petra.ttf",
        "ae_Salem.ttf",
        "ae_Sindbad.ttf",
        "ae_Tholoth.ttf",
        "nazli.ttf",
        "FreeFarsi.ttf",
        "KacstBook.ttf",
        "KacstLetter.ttf",
        "KacstOffice.ttf",
        "KacstQurn.ttf",
        "KacstOne.ttf",
        "NafeesWeb.ttf",
        "PakType Naqsh.ttf",
        "PakType Tehreer.ttf",
        "Lateef-Regular.ttf",
        "Scheherazade-Regular.ttf",
        "Scheherazade-Bold.ttf",
        "UKIJBasma.ttf",
        "UKIJKu.ttf",
        "UKIJNsq.ttf",
        "UKIJQara.ttf",
        "UKIJTuz.ttf",
        "katibeh-arabic-400-normal.woff2",
        "markazi-text-arabic-400-normal.woff2",
        "mirza-arabic-400-normal.woff2",
        "playpen-sans-arabic-arabic-400-normal.woff2",
    ),
}


def font_set(name: str) -> list[str]:
    """Return the set's fonts as `--fonts` takes them, always in the same order."""
    variable = "MASHQ_BOOK_FONTS" if name == "books" else "MASHQ_FONT_SETS"
    folders = [own] if (own := os.environ.get(variable)) else list(map(os.path.expanduser, _FOLDERS))
    files = {font for font in SETS[name] if "." in font}
    found = (Path(at, file) for top in folders for at, _, names in sorted(os.walk(top)) for file in files & set(names))
    installed = {path.name: str(path) for path in reversed(list(found))}
    if lacking := sorted(files - installed.keys()):
        raise InputError(
            f"the font set `{name}` lacks {counted(len(lacking), 'file')} under {' or '.join(folders)}, such as "
            f"{lacking[0]}. On Debian or Ubuntu, run `make fonts` in mashq's checkout or, without one, "
            f"`sh {shlex.quote(str(INSTALLER))}`. Elsewhere, unpack the packages that this script lists into a folder, "
            f"and name it in {variable}"
        )
    return [installed.get(font, font) for font in SETS[name]]
