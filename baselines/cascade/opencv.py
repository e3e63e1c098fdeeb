"""Export cascades as the XML that OpenCV's `CascadeClassifier` loads."""

from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from baselines.cascade.haar import ANCHOR, EM, SIDE
from baselines.cascade.model import CascadeModel
from baselines.cascade.stages import LEAF_SCALE, Stage
from baselines.shared.arrays import Floats
from datagen.arabic.dots import DOTLESS_LABELS
from datagen.core.errors import InputError
from datagen.core.files.atomic import write_atomic

_FORMAT = 1


def export(model: CascadeModel, folder: Path) -> list[Path]:
    """Write LABEL.xml for each cascade. A file of that name with other content is an error."""
    files = {
        folder / f"{label}.xml": _document(label, stages, model.boxes[DOTLESS_LABELS.index(label)])
        for label, stages in model.cascades.by_label().items()
    }
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content:
            raise InputError(f"{path} exists and is not this cascade: give another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        write_atomic(path, content)
    return list(files)


def _add(parent: Element, tag: str, **children: object) -> Element:
    element = SubElement(parent, tag)
    for name, value in children.items():
        SubElement(element, name).text = str(value)
    return element


def _document(label: str, stages: Sequence[Stage], box: Floats) -> bytes:
    root = Element("opencv_storage")
    cascade = _add(root, "cascade", stageType="BOOST", featureType="HAAR", height=SIDE, width=SIDE)
    cascade.set("type_id", "opencv-cascade-classifier")
    _add(
        cascade,
        "stageParams",
        boostType="GAB",
        maxDepth=1,
        maxWeakCount=max(len(each.stump_thresholds) for each in stages),
    )
    _add(cascade, "featureParams", maxCatCount=0, featSize=1, mode="ALL")
    SubElement(cascade, "stageNum").text = str(len(stages))
    stage_list, feature_list = SubElement(cascade, "stages"), SubElement(cascade, "features")
    for stage in stages:
        entry = _add(
            stage_list,
            "_",
            maxWeakCount=len(stage.stump_thresholds),
            stageThreshold=(stage.threshold - 0.5) / LEAF_SCALE,
        )
        stumps = SubElement(entry, "weakClassifiers")
        for feature, split, (under, over) in zip(
            stage.features, stage.stump_thresholds, stage.leaf_values / LEAF_SCALE, strict=True
        ):
            _add(stumps, "_", internalNodes=f"0 -1 {len(feature_list)} {split:.9e}", leafValues=f"{under} {over}")
            entry = _add(feature_list, "_", tilted=feature[0])
            rectangles = SubElement(entry, "rects")
            for rectangle, weight in zip(feature[2:].reshape(3, 4), (-1, feature[1], feature[1]), strict=True):
                if rectangle[2]:
                    SubElement(rectangles, "_").text = "{} {} {} {} {}.".format(*rectangle, weight)
    in_window = " ".join(f"{side:.2f}" for side in box * EM + ANCHOR * 2)
    _add(root, "mashq", format=_FORMAT, label=label, letterBox=in_window)
    indent(root, " ")
    return b'<?xml version="1.0"?>\n' + tostring(root) + b"\n"
