"""The public interface as plain data, so that two releases can be compared."""

import dataclasses
import inspect
import json
import os
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from unittest.mock import patch

import click
import numpy as np

import bench
import datagen
from datagen import Recipe

FILES = Path(__file__).with_name("files")
KINDS = ("glyphs", "words", "lines", "pages", "hand")
RECOGNIZERS = ("cascade", "crnn", "hmm", "sparse", "strokes", "svm", "tesseract")
PACKAGES = ("datagen", "bench", "baselines.layout", *(f"baselines.{name}" for name in RECOGNIZERS))
# Public, though in no `__all__`: the docs name them.
DOCUMENTED = {
    "datagen.recognizer": "TASKS Box Context Detection Input Line Published Recognizer UsualData",
    "baselines.hmm.glyphs.table": "error_table",
}
EFFECTS = (
    *("rotation", "shear", "stretch", "perspective", "curl", "elastic", "ink_spread", "erosion", "broken_strokes"),
    *("binarise", "neighbours", "bleed_through", "paper", "speckle", "uneven_light", "blur", "low_resolution"),
    *("gaussian_noise", "salt_and_pepper", "jpeg"),
)


def describe_interface(scratch):
    names = {package: import_module(package).__all__ for package in PACKAGES}
    names |= {module: listed.split() for module, listed in DOCUMENTED.items()}
    public = {
        f"{module}.{name}": getattr(import_module(module), name) for module, each in names.items() for name in each
    }
    found = {
        "names": {name: _describe(value) for name, value in public.items()},
        "objects": {name: _attributes(value) for name, value in _objects(scratch).items()},
        "recipes": _recipe_defaults(),
        "effects": {name: Recipe(kind="lines", effects=[{"name": name}]).settings()["effects"][0] for name in EFFECTS},
        "recognizers": _recognizers(),
        "commands": _commands(),
    }
    return json.loads(json.dumps(found))


def breaks(old, new, place=""):
    """Yield what a user of `old` would miss in `new`. Dicts and lists may grow; anything else must be equal."""
    if place.endswith("/parameters"):
        yield from _signature_breaks(old, new, place)
    elif isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            yield from breaks(value, new[key], f"{place}/{key}") if key in new else [f"{place}/{key} is gone"]
    elif isinstance(old, list) and isinstance(new, list) and not place.startswith(("/recipes", "/effects")):
        yield from (f"{place} lost {item}" for item in old if item not in new)
    elif old != new:
        yield f"{place} was {old} and is {new}"


def _signature_breaks(old, new, place):
    names = [name for name, _, _ in new]
    for position, (name, kind, default) in enumerate(old):
        if name not in names:
            yield f"{place} lost {name}"
            continue
        _, new_kind, new_default = new[names.index(name)]
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{place}: {name} was {kind} and is {new_kind}"
        elif kind.startswith("POSITIONAL") and names.index(name) != position:
            yield f"{place}: {name} has moved"
        if default not in (None, new_default):
            yield f"{place}: the default of {name} was {default} and is {new_default}"
    known = {name for name, _, _ in old}
    for name, kind, default in new:
        if name not in known and default is None and not kind.startswith("VAR"):
            yield f"{place}: {name} is new and has no default"


def _parameters(function):
    return [
        (each.name, each.kind.name, None if each.default is each.empty else repr(each.default))
        for each in inspect.signature(function).parameters.values()
    ]


def _describe(value):
    if inspect.isfunction(value):
        return {"parameters": _parameters(value)}
    if not inspect.isclass(value):
        return {"items": value} if isinstance(value, tuple) else {}
    members = {}
    for name in dir(value):
        owner = next((base for base in value.__mro__ if name in vars(base)), object)
        ours = owner.__module__.partition(".")[0] in ("datagen", "bench", "baselines")
        if ours and (name[0] != "_" or name in ("__len__", "__iter__", "__getitem__")) and name != "model_config":
            member = getattr(value, name)
            members[name] = {"parameters": _parameters(member)} if inspect.isfunction(member) else {}
    described = {
        "members": members,
        "bases": [base.__name__ for base in (tuple, ValueError) if issubclass(value, base)],
    }
    if not issubclass(value, Exception):
        described["parameters"] = _parameters(value.__init__ if value is Recipe else value)
    return described


def _objects(scratch):
    """One of each thing that a public call returns."""
    recipe, result = Recipe(kind="words", count=1), next((FILES / "results").glob("*-classify-*"))
    dataset = datagen.Dataset(FILES / "datasets/lines")
    image = np.pad(next(iter(dataset)).image, 20, constant_values=255)
    return {
        "Recipe": recipe,
        "Samples": datagen.Samples(recipe),
        "Sample": next(iter(dataset)),
        "Dataset": dataset,
        "rebuild()": datagen.rebuild(FILES / "datasets/words", scratch, jobs=1),
        "compare()": bench.compare(result, result)[0],
        "describe()": bench.describe("strokes"),
        "find_line()": import_module("baselines.layout").find_line(image),
    }


def _attributes(value):
    names = {name for name in dir(value) if name[0] != "_"}
    if isinstance(value, Recipe):  # of pydantic's own, those that a program is likely to call
        from pydantic import BaseModel

        names -= set(dir(BaseModel)) - {"model_copy", "model_dump", "model_dump_json", "model_fields"}
    return sorted(names)


def _recipe_defaults():
    cases = {kind: {"kind": kind} for kind in KINDS}
    cases |= {f"{kind}, low_res": {"kind": kind, "low_res": True} for kind in ("glyphs", "words")}
    cases |= {"pages, book": {"kind": "pages", "layout": "book"}, "pages, effects": {"kind": "pages", "effects": ()}}
    recipes = {name: Recipe(**settings) for name, settings in cases.items()}
    return {name: {key: getattr(recipe, key) for key in Recipe.model_fields} for name, recipe in recipes.items()}


def _recognizers():
    described = {}
    for name in RECOGNIZERS:
        found = entry_points(group="mashq.recognizers")[name].load()
        described[name] = {
            "parameters": _parameters(found),
            "default task": found.tasks[0],
            "tasks": found.tasks,
            "generates": found.generates,
            "variants": found.variants,
            "datasets": {task: dataclasses.asdict(usual) for task, usual in found.datasets.items()},
        }
    return described


def _commands():
    commands = {}
    for program in ("datagen", "bench"):
        group = commands[program] = _group_of(program)
        context = click.Context(group)
        commands |= {f"{program} {name}": group.get_command(context, name) for name in group.list_commands(context)}
    for name in ("cascade", "hmm", "svm"):
        defined = vars(import_module(f"baselines.{name}.__main__")).values()
        commands[f"python -m baselines.{name}"] = next(each for each in defined if isinstance(each, click.Command))
    return {name: _flags(command) for name, command in commands.items()}


def _group_of(program):
    """Return the click group that the installed program would run."""
    with patch.dict(os.environ), patch.object(click.Command, "__call__", autospec=True) as call:
        entry_points(group="console_scripts")[program].load()()
    return call.call_args.args[0]


def _flags(command):
    flags, arguments = {}, 0
    for parameter in command.get_params(click.Context(command)):
        info = parameter.to_info_dict()
        facts = {"choices": list(map(str, info["type"].get("choices", ())))}
        facts |= {key: True for key in ("multiple", "is_flag") if info.get(key)}
        facts |= {"takes a value": True} if not info.get("is_flag") else {}
        facts |= {"any number": True} if info["nargs"] == -1 else {}
        facts |= {"optional": True} if not info["required"] else {}
        if info["default"] and isinstance(info["default"], str | int | float | Path):
            facts["default"] = str(info["default"])
        if isinstance(parameter, click.Argument):
            arguments += 1
            flags[f"argument {arguments}"] = facts
        else:
            flags |= dict.fromkeys(info["opts"] + info["secondary_opts"], facts)
    return flags
