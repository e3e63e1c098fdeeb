"""A parameter that is added to a published effect changes nothing but itself."""

from typing import Annotated

import numpy as np
import pytest

from datagen import Effect, Recipe, Samples
from datagen.degrade.catalogue import effect_names, find_effect
from datagen.degrade.effect import Range, seeded_rng, within

Share = Annotated[Range, within(0, 1)]
AFTER = [{"name": "speckle", "p": 0.5}, {"name": "gaussian_noise"}]


def samples(*effects):
    return list(Samples(Recipe(kind="words", count=3, effects=[*effects, *AFTER])))


def assert_same_but_for(extra, name, before, after):
    for old, new in zip(before, after, strict=True):
        assert np.array_equal(old.image, new.image)
        for key in extra:
            del new.truth["effects"][name][key]
        assert old.truth == new.truth


@pytest.mark.parametrize("name", effect_names())
def test_a_later_parameter_leaves_everything_else_alone(name):
    published = find_effect(name)
    assert published.first_parameters, "a bundled effect lists the parameters that it was published with"

    class Grown(published):
        fixed: Share = (0.0, 0.0)
        optional: Share | None = None

    before = samples(published())
    assert_same_but_for([], name, before, samples(Grown()))
    one, both = samples(Grown(optional=(0, 1))), samples(Grown(optional=(0, 1), fixed=(0, 1)))
    drawn = [sample.truth["effects"][name][key] for sample in both for key in ("optional", "fixed")]
    assert len(set(drawn)) == len(drawn)
    assert [sample.truth["effects"][name]["optional"] for sample in one] == drawn[::2]
    assert_same_but_for(["optional"], name, before, one)
    assert_same_but_for(["optional", "fixed"], name, before, both)


def test_an_effect_may_come_to_need_a_seed():
    class Grown(find_effect("blur")):
        seeded = True
        patchiness: Share = (0.0, 0.0)

        def apply(self, sheet, drawn):
            assert drawn["patchiness"] in (0, 0.5) and drawn["seed"] >= 0
            super().apply(sheet, drawn)

    before = samples({"name": "blur"})
    assert_same_but_for([], "blur", before, samples(Grown()))
    assert_same_but_for(["patchiness", "seed"], "blur", before, samples(Grown(patchiness=0.5)))


def test_an_effect_with_no_list_grows_by_optional_parameters():
    class Published(Effect):
        name = "mine"
        stage = "image"
        amount: Share = (0.0, 1.0)

        def apply(self, sheet, drawn):
            sheet.image[0] = 255 * drawn["amount"]

    class Grown(Published):
        more: Share | None = None

    assert_same_but_for(["more"], "mine", samples(Published()), samples(Grown(more=(0, 1))))


def test_an_effect_listed_twice_draws_twice():
    class Grown(find_effect("blur")):
        more: Share | None = None

    effects = samples(Grown(more=(0, 1)), Grown(more=(0, 1)))[0].truth["effects"]
    assert effects["blur"]["more"] != effects["blur_2"]["more"]


@pytest.mark.parametrize("default", [(0.1, 0.2), ...])
def test_a_later_parameter_that_would_change_old_recipes_is_refused(default):
    with pytest.raises(TypeError, match=r"Grown\.more"):

        class Grown(find_effect("blur")):
            more: Share = default


def test_a_later_parameter_has_its_own_generator():
    firsts = [seeded_rng({"seed": 7}, name).random() for name in ("", "a", "b", "a")]
    assert firsts[0] == np.random.default_rng(7).random()
    assert len(set(firsts)) == 3 and firsts[1] == firsts[3]
