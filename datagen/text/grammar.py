"""Composes sentences, titles and questions from the frames and phrases in the folder `grammars`.

A line of such a file is `rule: choice | choice`, and further lines of that rule add choices. In a choice, `{rule}`
stands for one of that rule's, and `{2-9}` for a number. Rules under a `[topic]` replace those at the top of the file.
`any_act` and `any_thing` have the acts and things of every topic.
"""

import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from random import Random

_Rules = dict[str, list[str]]
_FOLDER = Path(__file__).with_name("grammars")
_split_at_slots = cache(re.compile(r"\{(.*?)\}").split)


class Grammar:
    """The rules of one language, for each of its topics."""

    def __init__(self, language: str) -> None:
        text = "".join((_FOLDER / f"{name}.txt").read_text("utf-8") for name in ("common", language))
        general, *sections = re.split(r"\n\[(\w+)\]\n", text)
        shared, own = _rules(general), dict(zip(sections[::2], map(_rules, sections[1::2]), strict=True))
        for rule in ("act", "thing"):
            shared[f"any_{rule}"] = [each for rules in own.values() for each in rules.get(rule, ()) if "{" not in each]
        self.topics = {name: shared | rules for name, rules in own.items()}
        self.characters = set(text).difference("{}[]|\n")

    def compose(self, rule: str, topic: str, rng: Random) -> str:
        """Return a random text of a rule, such as `sentence`, `headline`, `title` or `question`."""
        text = _expand(self.topics[topic], rule, rng.random, set())
        return text if "@" in text.partition(" ")[0] or rule == "site" else text[:1].upper() + text[1:]


@cache
def grammar(language: str) -> Grammar:
    """Return the grammar of `ar`, `en`, `fa` or `ur`."""
    return Grammar(language)


def _rules(text: str) -> _Rules:
    rules: _Rules = {}
    for line in text.splitlines():
        if line and not line.startswith("#"):
            name, _, choices = line.partition(":")
            rules.setdefault(name, []).extend(choices.strip().split(" | "))
    return rules


def _expand(rules: _Rules, name: str, random: Callable[[], float], used: set[str]) -> str:
    if not (choices := rules.get(name)):
        least, most = map(int, name.split("-"))
        return str(least + int(random() * (most - least + 1)))
    at = int(random() * len(choices))
    while choices[at] in used and at > 1 - len(choices):  # no phrase twice in one sentence
        at -= 1
    if "{" not in (choice := choices[at]):
        used.add(choice)
        return choice
    parts = _split_at_slots(choice)
    text: str = parts[0]
    for at in range(1, len(parts), 2):
        text += _expand(rules, parts[at], random, used) + parts[at + 1]
    return text
