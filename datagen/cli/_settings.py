"""Defines a command whose flags are the kinds' settings, listed in `--help` under the kinds that take them."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, get_args

import click

if TYPE_CHECKING:
    from pydantic.fields import FieldInfo


class SettingsCommand(click.Command):
    """A command with a flag for each setting. They are built late, so other commands don't wait for pydantic."""

    @cached_property
    def _groups(self) -> dict[str, list[click.Option]]:
        return setting_options()

    def get_params(self, context: click.Context) -> list[click.Parameter]:
        return [*super().get_params(context), *(option for group in self._groups.values() for option in group)]

    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, Sequence[click.Parameter]] = {"Options": super().get_params(context), **self._groups}
        for title, options in groups.items():
            with formatter.section(title):
                rows = (option.get_help_record(context) for option in options if isinstance(option, click.Option))
                formatter.write_dl([row for row in rows if row])


def setting_options() -> dict[str, list[click.Option]]:
    """Return a flag for each setting, under titles that name the kinds which take them."""
    from datagen.generate.recipe.catalogue import KINDS, kinds_taking, name_kinds

    fields = {name: field for model in KINDS.values() for name, field in model.model_fields.items()}
    del fields["kind"]
    groups: dict[str, list[click.Option]] = {}
    for name in sorted(fields, key=lambda name: -len(kinds_taking(name))):
        kinds = kinds_taking(name)
        title = f"Settings of {'every kind' if len(kinds) == len(KINDS) else name_kinds(kinds)}"
        special = {kind: KINDS[kind].own_defaults[name] for kind in kinds if name in KINDS[kind].own_defaults}
        groups.setdefault(title, []).append(_option(name, fields[name], special))
    return groups


def _option(name: str, field: "FieldInfo", kinds_defaults: dict[str, object]) -> click.Option:
    from datagen.generate.recipe.values import Flag

    flag = next(note for note in field.metadata if isinstance(note, Flag))
    how: dict[str, Any] = {"metavar": flag.metavar}
    types = (field.annotation,) if isinstance(field.annotation, type) else get_args(field.annotation)
    if field.annotation is bool:
        how = {"is_flag": True, "default": None}
    elif flag.metavar == "RANGE":
        how["callback"] = _range
    elif flag.metavar.startswith(("PATH", "DIR", "REGEX")):
        how["multiple"] = True
    elif flag.metavar != "LIST":
        how["type"] = next((number for number in (int, float) if number in types), str)
    usual = _as_typed(field.default, flag.metavar)
    defaults = "; ".join([usual, *(f"{value} for {kind}" for kind, value in kinds_defaults.items())])
    spellings = [f"--{name.replace('_', '-')}", *(["--color"] if name == "colour" else [])]
    return click.Option([*spellings, name], help=flag.help + (f" [{defaults}]" if usual else ""), **how)


def _as_typed(value: object, metavar: str) -> str:
    if value is None or isinstance(value, bool):
        return ""
    if not isinstance(value, tuple):
        return f"{value:g}" if isinstance(value, float) else str(value)
    parts = [_as_typed(part, metavar) for part in value]
    counts_up = len(value) > 2 and all(isinstance(part, int) and part == value[0] + at for at, part in enumerate(value))
    return "-".join(dict.fromkeys([parts[0], parts[-1]])) if metavar == "RANGE" or counts_up else ",".join(parts)


def _range(context: click.Context, parameter: click.Parameter, value: str | None) -> list[float] | None:
    try:
        return None if value is None else [float(value.partition("-")[0]), float(value.rpartition("-")[2])]
    except ValueError:
        raise click.BadParameter("give a number or a range such as 0.8-1.5") from None
