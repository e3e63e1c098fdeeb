import json

import pytest

from tests.released.interface import FILES, breaks, describe_interface

RELEASED = json.loads(FILES.with_name("interface.json").read_bytes())
PATH, SEED = ["path", "POSITIONAL_OR_KEYWORD", None], ["seed", "POSITIONAL_OR_KEYWORD", "0"]


def test_every_released_name_argument_and_flag_stands(tmp_path):
    assert list(breaks(RELEASED, describe_interface(tmp_path))) == []


@pytest.mark.parametrize(
    ("parameters", "is_break"),
    [
        ([PATH, SEED, ["limit", "KEYWORD_ONLY", "None"]], False),
        ([PATH, SEED, ["limit", "KEYWORD_ONLY", None]], True),
        ([PATH], True),
        ([SEED, PATH], True),
        ([PATH, ["seed", "KEYWORD_ONLY", "0"]], True),
        ([PATH, ["seed", "POSITIONAL_OR_KEYWORD", "1"]], True),
    ],
)
def test_a_signature_may_only_grow(parameters, is_break):
    assert any(breaks({"parameters": [PATH, SEED]}, {"parameters": parameters})) == is_break


def test_flags_and_choices_may_be_added_but_not_removed():
    old = {"--layout": {"choices": ["book"]}}
    new = {"--layout": {"choices": ["poetry", "book"]}, "--colour": {}}
    assert not any(breaks(old, new))
    assert list(breaks(new, old)) == ["/--layout/choices lost poetry", "/--colour is gone"]
