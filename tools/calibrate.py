"""Fit the weights of `crnn`'s word confidence to generated lines, and show how well they hold on others.

    python -m tools.calibrate [--write] [FOLDER...]

The lines are of the recipes' test splits. A model is at home in its recipe and not in a user's scans, so most of them
are made strange: drawn in fonts that no model was trained on, or printed from simulated handwriting.
Each FOLDER has real lines with their .gt.txt files. It is only measured, with Persian letters folded.
"""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import click
import numpy as np
from rapidfuzz.distance import Indel
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

from baselines.crnn import Crnn
from baselines.crnn.confidence import WEIGHTS_FILE
from baselines.crnn.print_or_hand import PrintOrHandReader
from baselines.shared.arrays import Floats
from bench.metrics.scoring import Scoring
from datagen import Recipe, Sample, Samples, open_data, read_recipe
from datagen.core.channels import with_channels
from datagen.core.files.images import dark_on_light

_SCORING = Scoring(fold_persian=True)
_COMMON = {"kind": "lines", "splits": (0, 0, 1), "seed": 2901, "shaper": "harfbuzz", "line_words": (4, 11), "dpi": 200}
_BANDS = ((0, 0.2), (0.2, 0.4), (0.4, 0.6), (0.6, 0.85), (0.85, 0.95), (0.95, 1))


def generated_lines(count: int) -> Iterator[Sample]:
    """Yield so many lines of each kind."""
    kinds: list[dict[str, Any]] = [
        read_recipe(name) | {"splits": (0, 0, 1), "seed": 2901} for name in ("print", "handwriting")
    ]
    for language in ("ar", "ar", "fa", "ur"):
        text = _COMMON | {"lexicon": f"{language}-text", "language": language, "seed": 2901 + len(kinds)}
        kinds += [
            text | {"fonts": "held-out", "degrade": "lithograph"},
            text
            | {
                "fonts": "held-out",
                "degrade": "aged",
                "hand": "everyday" if language == "ar" else "scribe",
                "allographs": 0,
            },
        ]
    kinds.append(_COMMON | {"lexicon": "ar-text", "fonts": "held-out", "degrade": "scan"})
    for settings in kinds:
        yield from Samples(Recipe(**settings | {"count": count}), truth="text")


def judged_words(samples: Iterable[Sample], reader: PrintOrHandReader) -> tuple[Floats, Floats, Floats]:
    """Return each read word's evidence, whether the truth has it in its place, and whether it has its letters."""
    evidence, verdicts, spelt = [], [], []
    for sample in samples:
        printed, written = reader.read([dark_on_light(with_channels(sample.image, 1))])
        for _, line, _ in (printed | written).values():
            pieces = [(at, piece) for at, word in enumerate(line.words) for piece in _SCORING.words(word)]
            is_right = np.ones(len(line.words))
            for edit in Indel.editops([piece for _, piece in pieces], _SCORING.words(sample.truth["text"])):
                if edit.tag == "delete":
                    is_right[pieces[edit.src_pos][0]] = 0
            evidence.append(line.evidence)
            verdicts.append(is_right)
            letters = "".join(_SCORING.words(sample.truth["text"]))
            spelt += ["".join(_SCORING.words(word)) in letters for word in line.words]
    return np.concatenate(evidence), np.concatenate(verdicts), np.array(spelt, np.float64)


def _row(name: str, evidence: Floats, is_right: Floats, is_spelt: Floats, weights: Floats) -> str:
    confidence = 1 / (1 + np.exp(-evidence @ weights))
    bands = (is_right[(low < confidence) & (confidence <= high)] for low, high in _BANDS)
    shares = [f"{band.mean():.0%} of {len(band)}" if len(band) else "" for band in bands]
    areas = [f"{roc_auc_score(truth, confidence):.3f}" for truth in (is_right, is_spelt)]
    return f"| {' | '.join([name, *areas, *shares])} |"


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, type=click.Path(exists=True, path_type=Path))
@click.option("--count", default=150, help="Lines of each kind. [150]")
@click.option("--write", is_flag=True, help="Fit the weights and keep them. Without it, the shipped ones are measured.")
def main(folders: tuple[Path, ...], count: int, write: bool) -> None:
    crnn = Crnn()
    crnn.load(Path(str(crnn.shipped_model())))
    reader = crnn.line_reader()
    assert isinstance(reader, PrintOrHandReader)
    judged = {"generated": judged_words(generated_lines(count), reader)} if write or not folders else {}
    if write:
        fitted = LogisticRegression(fit_intercept=False, max_iter=2_000).fit(*judged["generated"][:2]).coef_[0]
        WEIGHTS_FILE.write_text(json.dumps(fitted.round(4).tolist()) + "\n")
    for folder in folders:
        with open_data(folder) as dataset:
            judged[folder.name] = judged_words(dataset, reader)
    click.echo(
        f"| Lines | AUC | AUC, spaces apart | {' | '.join(f'Right, of {low} to {high}' for low, high in _BANDS)} |"
    )
    click.echo("|---" * (3 + len(_BANDS)) + "|")
    for name, words in judged.items():
        click.echo(_row(name, *words, np.array(json.loads(WEIGHTS_FILE.read_bytes()))))


if __name__ == "__main__":
    main()
