"""Serve `parisaocr` to `bench`, from an environment of its own. It imports nothing of mashq's.

    python3 -m venv parisaocr && parisaocr/bin/pip install parisaocr==0.7.2
    bench run --recognizer 'serve:parisaocr/bin/python tools/serve_parisaocr.py' --data scans

Score it with `--fold-persian --fold-spelling`.

If it stops at `torchvision::nms does not exist`, its torchvision was built for another torch. Install a matching pair,
or remove the import of `_meta_registrations` from `torchvision/__init__.py`, which reading does not need.
"""

import json
import sys

from parisaocr import OCR


def read(engine: OCR, image: str, kind: str) -> str:
    """Return the text of a page or of a single line."""
    if kind == "page":
        return str(engine.text(image))
    # Its line finder is for pages, and would cut a single line up.
    lines = engine.reader.read(image, engine.reader.RAW_LINE)
    return " ".join(word.text for line in lines for word in line)


def main() -> None:
    """Answer requests until the input ends."""
    engine = OCR(cpu=True)
    for line in sys.stdin:
        request = json.loads(line)
        try:
            answer = {"text": read(engine, request["image"], request["kind"])}
        except Exception as error:  # one bad image must not cost a new start
            answer = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps({"id": request["id"], **answer}), flush=True)


if __name__ == "__main__":
    main()
