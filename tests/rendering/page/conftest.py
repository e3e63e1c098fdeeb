import pytest

from tools.page_sweep.markdown import check_markdown
from tools.page_sweep.pixels import check_apart, check_pixels, draw_pages

SMALL = {"degrade": "none", "dpi": 80, "fonts": "noto-naskh-arabic", "paper": "80x70", "sizes": 11}


@pytest.fixture
def typeset_pages(tmp_path):
    """Return the small pages that `--markup` makes of a text, each with its layers, once the sweep has passed them."""

    def typeset(text, **options):
        (tmp_path / "a.md").write_text(text, "utf-8")
        pages = list(draw_pages(markup=tmp_path / "a.md", **SMALL | options))
        for page in pages:
            check_pixels(page)
            check_apart(page.truth)
            check_markdown(page.truth)
        return pages

    return typeset
