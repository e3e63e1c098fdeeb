"""What `bench read` can write, with each format's suffix. `--help` imports this, so it imports nothing."""

READ_FORMATS = {"text": ".txt", "markdown": ".md", "page": ".xml", "alto": ".xml", "hocr": ".hocr"}
PRINTED_FORMATS = ("text", "markdown")  # the others hold coordinates, and need their image beside them
