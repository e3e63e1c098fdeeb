"""Folders of scans, and PAGE, ALTO and hOCR files, built from texts."""

from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import cv2
import numpy as np

WIDTH, HEIGHT = 200, 400


def put(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(text.encode())
    return path


def put_image(path):
    image = np.full((HEIGHT, WIDTH), 255, np.uint8)
    image[5:15, 20:180] = 0
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    cv2.imwrite(str(path), image)


def put_scans(folder, texts):
    """`texts` has each image's name, without `.png`."""
    for name, text in texts.items():
        put_image(f"{folder}/{name}.png")
        put(f"{folder}/{name}.gt.txt", text)
    return folder


def page_xml(lines, image="p.png"):
    body = "".join(
        f'<TextLine id="l{n}"><Coords points="10,{20 * n} 190,{20 * n} 190,{20 * n + 18} 10,{20 * n + 18}"/>'
        f"<TextEquiv><Unicode>{escape(line)}</Unicode></TextEquiv></TextLine>"
        for n, line in enumerate(lines)
    )
    page = f'<Page imageFilename="{image}" imageWidth="{WIDTH}" imageHeight="{HEIGHT}">'
    return f'<PcGts>{page}<TextRegion id="r">{body}</TextRegion></Page></PcGts>'


def alto(lines):
    body = "".join(
        f'<TextLine HPOS="10" VPOS="{20 * n}" WIDTH="180" HEIGHT="18"><String CONTENT={quoteattr(line)}/></TextLine>'
        for n, line in enumerate(lines)
    )
    return f"<alto><Layout><Page><PrintSpace><TextBlock>{body}</TextBlock></PrintSpace></Page></Layout></alto>"


def hocr(lines):
    body = "\n".join(
        f"<span class='ocr_line' title='bbox 10 {20 * n} 190 {20 * n + 18}'>{escape(line)}</span>"
        for n, line in enumerate(lines)
    )
    return f"<html><body><div class='ocr_page' title='bbox 0 0 {WIDTH} {HEIGHT}'>{body}</div></body></html>"


def put_numbered_scans(folder, count):
    """The image of `كلمة N` is 100 + N pixels wide, so a recognizer can tell which it has."""
    for number in range(count):
        put(f"{folder}/{number}.gt.txt", f"كلمة {number}")
        cv2.imwrite(f"{folder}/{number}.png", np.full((8, 100 + number), 255, np.uint8))
    return folder
