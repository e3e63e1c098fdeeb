"""A long run of pages keeps none of them."""

import gc

from datagen import Recipe, Samples
from datagen.core.batches import collector_paused
from datagen.rendering.page.page import Page


def test_pages_are_freed_while_the_collector_is_off():
    samples = Samples(Recipe(kind="pages", layout="free", dpi=50, count=5))
    gc.collect()
    with collector_paused():
        before = _live_pages()
        for index in range(len(samples)):
            samples[index]
        assert len(_live_pages() - before) <= 1


def _live_pages():
    """Return one id for each page and its drafts."""
    return {id(each.rng) for each in gc.get_objects() if type(each) is Page}
