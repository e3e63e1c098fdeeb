"""Reads the user's scans and writes their transcripts, for `bench read`.

`--help` imports this file, so it imports nothing.
"""

# Each format's suffix.
READ_FORMATS = {"text": ".txt", "markdown": ".md", "page": ".xml", "alto": ".xml", "hocr": ".hocr", "pdf": ".pdf"}
PRINTED_FORMATS = ("text", "markdown")  # the others hold coordinates, and are only saved
