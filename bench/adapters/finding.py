"""Finds the recognizer's class that the user named, and constructs it with its options."""

import importlib
import importlib.util
import inspect
import os
import sys
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from bench.adapters.command import command_class
from bench.adapters.endpoint import endpoint_class
from bench.adapters.entrant import ENTRY_POINTS, Description, Entrant
from bench.adapters.server import server_class
from bench.tasks import TASKS, get_task
from datagen.core.errors import InputError, suggest
from datagen.recognizer import Published, Recognizer, UsualData

# What is not a Python class enters by a prefix. Its adapter makes a class of the rest of the name.
ADAPTERS = {"cmd:": command_class, "serve:": server_class, "openai:": endpoint_class}


def recognizers() -> list[str]:
    """Return the names of the installed recognizers."""
    return sorted(entry_points(group=ENTRY_POINTS).names)


@cache
def find_class(name: str) -> type[Recognizer]:
    """Return the class of an installed name, a file, `module:Class`, or a name with an adapter's prefix."""
    for prefix, adapter in ADAPTERS.items():
        if name.startswith(prefix):
            return adapter(name.removeprefix(prefix))
    place, _, member = (name, "", "") if name.endswith(".py") or ":" not in name else name.rpartition(":")
    if place.endswith(".py"):
        found = _member(_import_file(Path(place)), member, place)
    elif member:
        found = _member(_import_module(place), member, place)
    else:
        known = entry_points(group=ENTRY_POINTS)
        if name not in known.names:
            raise InputError(f"there is no recognizer {name!r}. {suggest(name, sorted(known.names))}")
        found = known[name].load()
    if not (isinstance(found, type) and issubclass(found, Recognizer)):
        raise InputError(f"{name} is not a subclass of bench.Recognizer")
    if not found.tasks or isinstance(found.tasks, str) or not set(found.tasks) <= set(TASKS):
        raise InputError(f'{name} must declare its tasks, of {", ".join(TASKS)}: for example, tasks = ("read",)')
    for task in found.tasks:
        if not _defines(found, task):
            raise InputError(f"{name} declares the task {task!r} but has no method of that name")
    return found


def _import_file(path: Path) -> ModuleType:
    if not path.is_file():
        raise InputError(f"there is no file {path}")
    sys.path.append(str(path.absolute().parent))  # for the modules beside it
    name = f"{path.stem}_recognizer" if path.stem in sys.modules else path.stem
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec and spec.loader
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _import_module(name: str) -> ModuleType:
    sys.path.append(os.getcwd())
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise InputError(f"{name} cannot be imported: {error}") from None


def _member(module: ModuleType, member: str, place: str) -> Any:
    own = {
        name: value
        for name, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, Recognizer) and value.__module__ == module.__name__
    }
    if member:
        if not hasattr(module, member):
            raise InputError(f"{place} has no class {member!r}. {suggest(member, own) if own else ''}".rstrip())
        return getattr(module, member)
    if not own:
        raise InputError(f"{place} defines no subclass of bench.Recognizer")
    if len(own) > 1:
        raise InputError(f"{place} defines {', '.join(own)}: name one, as in {place}:{next(iter(own))}")
    return next(iter(own.values()))


def _defines(found: type[Recognizer], method: str) -> bool:
    return getattr(found, method, None) is not getattr(Recognizer, method, None)


def _parameters(found: type[Recognizer]) -> dict[str, inspect.Parameter]:
    try:
        parameters = inspect.signature(found, eval_str=True).parameters
    except NameError:  # an annotation that is imported only for type checkers
        parameters = inspect.signature(found).parameters
    return {name: each for name, each in parameters.items() if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)}


def describe_class(name: str) -> Description:
    """Return what the named recognizer's class declares."""
    found = find_class(name)
    usual = {**{task: get_task(task).usual_data for task in found.tasks}, **found.datasets}
    return Description(
        name=name,
        summary=(found.__doc__ or "").strip().partition("\n")[0],
        tasks=tuple(found.tasks),
        datasets=usual,
        variants=tuple(found.variants),
        options={key: "" if x.default is x.empty else str(x.default) for key, x in _parameters(found).items()},
        published=tuple(Published(*figure) for figure in found.published),
        generates=tuple(found.generates),
        fits=_defines(found, "fit"),
        saves=_defines(found, "save"),
        loads=_defines(found, "load"),
        fine_tunes=found.fine_tunes,
        saves_npz=found.saves_npz,
        reads_in_parallel=found.reads_in_parallel,
        stand_ins={task: _listed(found.stand_ins.get(task, data)) for task, data in usual.items()},
    )


def _listed(data: Sequence[UsualData | str] | UsualData) -> tuple[UsualData | str, ...]:
    return (data,) if isinstance(data, str | UsualData) else tuple(data)


def construct(entrant: Entrant) -> Recognizer:
    """Return a new instance with its variant's options and the user's, converted to the constructor's types."""
    found, name = find_class(entrant.recognizer), entrant.recognizer
    options: dict[str, Any] = {}
    if entrant.variant is not None:
        if entrant.variant not in found.variants:
            raise InputError(f"{name} has no variant {entrant.variant!r}. {_offer(entrant.variant, found.variants)}")
        options.update(found.variants[entrant.variant])
    parameters = _parameters(found)
    for key, value in entrant.options.items():
        if key not in parameters:
            raise InputError(f"{name} has no option {key!r}. {_offer(key, parameters)}")
        options[key] = _convert(value, parameters[key])
    for key, parameter in parameters.items():
        if parameter.default is parameter.empty and key not in options:
            raise InputError(f"{name} needs --option {key}=VALUE")
    return found(**options)


def _offer(name: str, known: Mapping[str, Any]) -> str:
    return suggest(name, known) if known else "It has none."


def _convert(value: Any, parameter: inspect.Parameter) -> Any:
    from pydantic import TypeAdapter, ValidationError

    wanted = parameter.annotation
    if wanted is parameter.empty or isinstance(wanted, str):
        if parameter.default is None or parameter.default is parameter.empty:
            return value
        wanted = type(parameter.default)
    adapter = TypeAdapter(wanted)
    try:
        return adapter.validate_python(value)
    except ValidationError as error:
        reason = error.errors()[0]["msg"].replace("Input should", "it should")
    for form in (value, f"[{value}]"):  # a number for a Literal, null, or a list
        try:
            return adapter.validate_json(str(form))
        except ValidationError:
            continue
    raise InputError(f"--option {parameter.name}={value}: {reason}")
