"""States the largest inputs that are accepted. docs/limits.md states the same numbers."""

from datagen.core.errors import InputError

MIN_EM_PIXELS = 4
MAX_EM_PIXELS = 2_000
MAX_IMAGE_SIDE = 32_000  # OpenCV's warps address pixels with 16 bits
MAX_IMAGE_PIXELS = 150_000_000  # A3 at 600 dpi is 70 million
MAX_LINE_CHARACTERS = 1_000_000  # a whole book on one line still fits
MAX_EDITION_CHARACTERS = 100_000_000
MAX_WORD_CHARACTERS = 1_000
MAX_MASK_LETTERS = 65_535
MAX_BACKGROUNDS = 50_000
MAX_BACKGROUND_PIXELS = 40_000_000  # once a JPEG has been reduced in decoding
MAX_MIX_PARTS = 64
MAX_EFFECTS = 200
MAX_SAMPLES = 1_000_000_000
MAX_SETTINGS_BYTES = 16_000_000
MAX_DOCUMENT_BYTES = 64_000_000  # of one page's XML, JSON or text
MAX_MARKUP_CHARACTERS = 4_000_000  # in one file
MAX_BLOCK_CHARACTERS = 50_000  # in a paragraph, an item or a cell
MAX_FILLING_STEPS = 500_000  # of a file's placeholders, for one row of values
MAX_MARKUP_DEPTH = 10  # of lists, quotations and tables in each other
MAX_TABLE_COLUMNS = 40
MAX_TABLE_CELLS = 20_000  # rows times columns
MAX_TEMPLATE_BOXES = 2_000


def check_image_size(width: int, height: int, advice: str = "") -> None:
    """Refuse an image that is past the limits, with any advice in the message."""
    if max(width, height) > MAX_IMAGE_SIDE or width * height > MAX_IMAGE_PIXELS:
        raise InputError(
            f"an image of {width} × {height} px is past the limit of {MAX_IMAGE_SIDE:,} px a side "
            f"and {MAX_IMAGE_PIXELS:,} px in all{advice and ': '}{advice}"
        )
