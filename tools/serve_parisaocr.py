"""Serve `parisaocr` to `bench`, from an environment of its own. docs/recognizers.md says how to make that.

    bench run --recognizer 'serve:ENV/bin/python tools/serve_parisaocr.py' --data scans

It imports nothing of mashq's.
"""

import json
import sys

from parisaocr import OCR


def read(engine: OCR, image: str, kind: str) -> str:
    if kind == "page":
        return engine.text(image)
    # Its line finder is for pages, and would cut a single line up.
    lines = engine.reader.read(image, engine.reader.RAW_LINE)
    return " ".join(word.text for line in lines for word in line)


def main() -> None:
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
