"""Each effect draws from a random stream of its own."""

from typing import Annotated

import numpy as np
import pytest

from datagen import Effect, Recipe, Samples
from datagen.degrade.catalogue import find_effect
from datagen.degrade.effect import Range, seeded_rng, within
from datagen.degrade.parameters import ParameterDraws
from datagen.degrade.pipeline import Degradation

Share = Annotated[Range, within(0, 1)]


def records(*effects, count=3):
    built = Recipe(kind="words", effects=effects).all_effects()
    return [Degradation(ParameterDraws(built), (0, index)).record() for index in range(count)]


def test_other_effects_and_their_order_change_no_draw():
    alone = records({"name": "speckle", "p": 0.5})
    among = records({"name": "rotation", "sigma": 1}, {"name": "paper"}, {"name": "speckle", "p": 0.5})
    assert [each["speckle"] for each in alone] == [each["speckle"] for each in among]


def test_a_setting_added_at_the_end_changes_no_other_number():
    class Grown(find_effect("paper")):
        more: Share | None = None

    before, after = records({"name": "paper"}), records(Grown(more=(0, 1)))
    assert records(Grown()) == before
    assert len({each["paper"].pop("more") for each in after}) == 3
    assert after == before


def test_draws_are_uniform_and_independent_between_effects_and_samples():
    drawn = records(*[{"name": "blur", "p": 0.3, "sigma": (0, 1)}] * 2, count=2_000)
    columns = np.array([[each[key][name] for key in each for name in ("applied", "sigma")] for each in drawn])
    assert columns.mean(axis=0) == pytest.approx([0.3, 0.5] * 2, abs=0.035)
    assert columns[:, 1].std() == pytest.approx(12**-0.5, abs=0.02)
    with_the_next_sample = np.hstack([columns[1:], columns[:-1]])
    assert np.abs(np.corrcoef(with_the_next_sample.T) - np.eye(8)).max() < 0.09


def test_an_effect_that_lists_its_first_parameters_still_renders():
    class Mine(Effect):
        name = "mine"
        stage = "image"
        seeded = True
        first_parameters = ("amount", "seed")

        amount: Share = (0.2, 0.4)
        more: Share = (0.5, 0.5)

        def apply(self, sheet, drawn):
            sheet.image[0] = 100 * drawn["more"] + seeded_rng(drawn, "more").integers(1)

    assert Samples(Recipe(kind="words", effects=[Mine()]))[0].image[0, 0] == 50


def test_each_purpose_has_its_own_generator():
    firsts = [seeded_rng({"seed": 7}, purpose).random() for purpose in ("", "a", "b", "a")]
    assert firsts[0] == seeded_rng({"seed": 7}).random() != seeded_rng({"seed": 8}).random()
    assert len(set(firsts)) == 3 and firsts[1] == firsts[3]
