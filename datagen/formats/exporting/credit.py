"""Gives a dataset's name, licence and citation. What neither the user nor the manifest says is left out."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass

from datagen.core.errors import InputError
from datagen.core.wording import counted
from datagen.dataset.reader import Dataset

UNKNOWN = "unknown"
# SPDX ids that Hugging Face knows, in lower case; it rejects a card that names any other.
_SPDX = (
    "MIT Apache-2.0 BSD-2-Clause BSD-3-Clause CC0-1.0 CC-BY-3.0 CC-BY-4.0 CC-BY-SA-3.0 CC-BY-SA-4.0 CC-BY-NC-4.0 "
    "CC-BY-ND-4.0 CC-BY-NC-SA-4.0 CC-BY-NC-ND-4.0 CDLA-Permissive-2.0 GPL-3.0 OFL-1.1 Unlicense"
)
STANDARD_LICENCES = {name.lower(): name for name in _SPDX.split()}
_ADDRESS = re.compile(r"https?://[^\s{}<>]+")
_SUBJECTS = {"glyphs": "single glyphs", "lines": "text lines", "hand": "handwritten letters"}
_TEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"} | {
    char: f"\\{char}" for char in "{}&%$#_"
}


@dataclass(frozen=True)
class Credit:
    """What a card and Croissant metadata say of a dataset's origin."""

    name: str
    description: str
    licence: str
    digest: str
    version: str
    authors: tuple[str, ...]
    url: str | None
    date: str | None
    licence_link: str | None = None

    @property
    def licence_url(self) -> str | None:
        """The address of the licence's terms, if it is known."""
        standard = self.licence.lower() in STANDARD_LICENCES
        return self.licence_link or (f"https://spdx.org/licenses/{self.licence}.html" if standard else None)

    @property
    def has_own_licence(self) -> bool:
        """Whether it is one that Hugging Face calls `other`."""
        return self.licence.lower() not in (*STANDARD_LICENCES, UNKNOWN)

    @property
    def citation(self) -> str:
        """A BibTeX entry."""
        fields = {
            "title": self.name,
            "author": " and ".join(self.authors),
            "year": self.date and self.date[:4],
            "version": self.version,
            "note": f"mashq dataset, digest {self.digest}",
        }
        rows = [f"  {key} = {{{value.translate(str.maketrans(_TEX))}}}," for key, value in fields.items() if value]
        rows += [f"  url = {{{self.url}}},"] if self.url else []
        return "\n".join([f"@misc{{{slug(self.name) or 'dataset'}-{self.digest[:8]},", *rows, "}"])


def slug(name: str) -> str:
    """Return a name as lower-case ASCII words joined by hyphens."""
    return "-".join(re.findall("[a-z0-9]+", name.lower()))


def credit_for(
    dataset: Dataset,
    *,
    name: str | None = None,
    licence: str | None = None,
    authors: Sequence[str] = (),
    url: str | None = None,
    date: str | None = None,
    version: str = "1.0.0",
    licence_url: str | None = None,
) -> Credit:
    """Check the user's details of a dataset, and complete them from its manifest."""
    for option, address in (("--url", url), ("--licence-url", licence_url)):
        if address and not _ADDRESS.fullmatch(address):
            raise InputError(f"{option} {address!r} is not a web address")
    if not re.fullmatch(r"\d+\.\d+\.\d+", version):
        raise InputError(f"--version {version!r} is not MAJOR.MINOR.PATCH, which Croissant asks for")
    try:
        date = date and datetime.date.fromisoformat(date).isoformat()
    except ValueError:
        raise InputError(f"--date {date!r} is not a date such as 2025-01-31") from None
    imported = "source" in dataset.manifest
    licence = _one_line(licence or "") or _inherited_licence(dataset)
    subject = _SUBJECTS.get(dataset.kind, dataset.kind)
    making = "converted by mashq from existing data" if imported else "synthetic, drawn by mashq with exact truth"
    return Credit(
        name=_one_line(name or "") or (dataset.path.resolve().name if imported else f"mashq-{dataset.kind}"),
        description=f"{counted(len(dataset), 'image')} of {subject} for Arabic-script OCR: {making}.",
        licence=STANDARD_LICENCES.get("-".join(licence.lower().split()), licence),
        digest=dataset.digest,
        version=version,
        authors=tuple(filter(None, map(_one_line, [authors] if isinstance(authors, str) else authors))),
        url=url,
        date=date,
        licence_link=licence_url or (licence if _ADDRESS.fullmatch(licence) else None),
    )


def _one_line(text: str) -> str:
    return " ".join(text.encode(errors="replace").decode().split())


def _inherited_licence(dataset: Dataset) -> str:
    """Return the licence of the text, which its images carry. The OFL sets no terms on what is drawn with a font."""
    manifest = dataset.manifest
    if manifest.get("backgrounds"):  # the images hold parts of pictures whose terms we were not told
        return UNKNOWN
    if origin := manifest.get("source") or manifest.get("text"):
        return _one_line(origin.get("licence") or UNKNOWN)
    return "MIT" if all(font["bundled"] for font in manifest.get("fonts") or ()) else UNKNOWN
