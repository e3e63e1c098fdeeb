"""Narrows Jinja's sandbox to what a document needs, and bounds the time and memory that one row may take.

Jinja's own sandbox keeps Python's objects out of reach, but lets a template loop for ever or fill the memory. Here each
step is paid for from a budget, by the size of what it works on, before it is taken.
"""

import operator
import re
from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Decimal
from functools import partial, wraps
from typing import Any

from jinja2 import Environment, Undefined, nodes
from jinja2.runtime import Context, LoopContext
from jinja2.sandbox import SandboxedEnvironment, SandboxedFormatter, safe_range
from jinja2.utils import Namespace

from datagen.core.errors import suggest
from datagen.core.limits import MAX_FILLING_STEPS
from datagen.rendering.page.markup.row_values import JoinedValues, RowValue, as_number, as_text, number_in

_STEP = 20  # in characters
_AT_ONCE = ("count", "first", "last", "length")  # filters that take no longer on a large value
_OF_LISTS = "batch dictsort groupby items list map max min reject rejectattr reverse select selectattr sort unique"
_OF_TEXTS = ("capitalize", "lower", "string", "title", "trim", "truncate", "upper")
_METHODS = {
    str: ("capitalize", "endswith", "lower", "lstrip", "rstrip", "split", "startswith", "strip", "title", "upper"),
    dict: ("get", "items", "keys", "values"),
}
_ARITHMETIC = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "//": operator.floordiv,
    "%": operator.mod,
    "**": operator.pow,
}
_ROUNDINGS = {"common": ROUND_HALF_UP, "ceil": ROUND_CEILING, "floor": ROUND_FLOOR}
_PERCENT_FORMAT = re.compile(r"%(?:%|(?:\(\w{1,99}\))?[-+ #0]{0,5}[0-9]{0,2}(?:\.[0-9]{1,2})?[a-zA-Z])")
_BAD_FORMAT = "a format is not one such as %5.2f or {:,.2f}, with a width and a precision under 100"


class _Missing(Undefined):
    """A key that a row lacks. It is false, and can't be printed."""

    __slots__ = ()
    __str__ = Undefined._fail_with_undefined_error


class _Formatter(SandboxedFormatter):
    def format_field(self, value: Any, format_spec: str) -> Any:
        if re.search(r"\d{3}", format_spec):
            raise ValueError(_BAD_FORMAT)
        return format(value, format_spec) if format_spec else as_text(value)


class Sandbox(SandboxedEnvironment):
    """Runs placeholders on `RowValue`s. Going past the budget, or misusing a value, raises `ValueError`."""

    intercepted_binops = frozenset(_ARITHMETIC)
    intercepted_unops = frozenset("+-")

    def __init__(self) -> None:
        super().__init__(undefined=_Missing, optimized=False, keep_trailing_newline=True)
        self._left = 0
        usual = self.filters
        self.filters = {name: usual[name] for name in _AT_ONCE} | {"d": _default, "default": _default}
        self.filters |= {name: self._paid(usual[name]) for name in _OF_LISTS.split()}
        own: dict[str, Callable[..., Any]] = {name: usual[name] for name in _OF_TEXTS} | {
            "abs": lambda value: abs(as_number(value)),
            "float": as_number,
            "format": lambda form, *values, **named: self._format(form, named or values),
            "int": lambda value: int(as_number(value)),
            "replace": self._replace,
            "round": _round,
        }
        self.filters |= {name: self._paid(function, keeps_name=True) for name, function in own.items()}
        self.filters |= {"join": self._paid(self._join), "sum": self._paid(self._sum)}
        self.filters["batch"] = self._paid(
            lambda value, size, fill=None: usual["batch"](value, self._count(size), fill)
        )
        self.tests = {name: test for name, test in self.tests.items() if name not in ("in", "filter", "test")}
        self.tests |= {"even": lambda value: as_number(value) % 2 == 0, "odd": lambda value: as_number(value) % 2 != 0}
        self.tests["divisibleby"] = lambda value, by: as_number(value) % as_number(by) == 0
        self.globals = {"namespace": Namespace, "range": lambda *ends: safe_range(*map(int, ends))}

    def start_row(self) -> None:
        """Give the next row a full budget."""
        self._left = MAX_FILLING_STEPS * _STEP

    def pay(self, characters: int) -> None:
        """Pay for one step that works on so many characters."""
        self._left -= _STEP + characters
        if self._left < 0:
            raise ValueError(f"filling it in is past the limit of {MAX_FILLING_STEPS:,} steps")

    def pay_for(self, value: Any) -> None:
        """Pay for a step that works on a value and all that it holds."""
        if isinstance(value, Namespace | LoopContext):
            raise ValueError("a loop or a namespace is no value: name one of its parts")
        self.pay(len(value) if isinstance(value, str) else 0)
        if isinstance(value, list | tuple | dict | range):
            for each in value.items() if isinstance(value, dict) else value:
                self.pay_for(each)

    def getitem(self, obj: Any, argument: Any) -> Any:
        if isinstance(obj, list | tuple | str) and isinstance(argument, int) and -len(obj) <= argument < len(obj):
            return obj[argument]
        return obj[argument] if isinstance(obj, dict) and argument in obj else self.getattr(obj, as_text(argument))

    def getattr(self, obj: Any, attribute: str) -> Any:
        if isinstance(obj, dict) and attribute in obj:  # so `order.items` is no method
            return obj[attribute]
        if isinstance(obj, LoopContext | Namespace | Undefined):
            return super().getattr(obj, attribute)
        if isinstance(obj, str) and (method := self._text_method(obj, attribute)):
            return self._paid(method, keeps_name=attribute != "join", owner=obj)
        if isinstance(obj, dict) and attribute in _METHODS[dict]:
            return self._paid(getattr(obj, attribute), owner=obj)
        if isinstance(obj, RowValue) and not len(obj):  # an object that only other rows have
            return obj
        known = suggest(attribute, map(str, obj)) if isinstance(obj, dict) else ""
        return self.undefined(f"there is no {attribute!r}: add |default('') if it may be absent. {known}".strip())

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        self.pay_for((left, right))
        is_text = [isinstance(each, str) and not _is_number(each) for each in (left, right)]
        if operator == "%" and is_text[0]:
            return self._paid(self._format, keeps_name=True)(left, right)
        if operator == "+" and any(is_text):
            return JoinedValues(map(as_text, (left, right)))
        if operator == "*" and is_text[0]:
            return left * self._count(right, len(left))
        if operator == "+" and isinstance(left, list):
            return left + right
        result = _ARITHMETIC[operator](as_number(left), as_number(right))
        return int(result) if isinstance(left, int) and isinstance(right, int) and result == int(result) else result

    def call_unop(self, context: Context, operator: str, arg: Any) -> Any:
        return self.call_binop(context, operator, 0, arg)

    def _paid(self, function: Callable[..., Any], *, keeps_name: bool = False, owner: Any = "") -> Callable[..., Any]:
        """Return the function with a price. With `keeps_name`, a text made of one value has that value's name."""

        @wraps(function)
        def paid(*args: Any, **keywords: Any) -> Any:
            given = [each for each in (owner, *args) if not isinstance(each, Environment | Context | nodes.EvalContext)]
            self.pay_for([*given, *keywords.values()])
            result = function(*args, **keywords)
            if isinstance(result, Iterator | type({}.items()) | type({}.keys()) | type({}.values())):
                result = list(result)
            names = [each.name for each in given if isinstance(each, RowValue)]
            if keeps_name and len(names) == 1 and type(result) is not bool and not isinstance(result, list):
                return RowValue(as_text(result), names[0])
            return result

        return paid

    def _text_method(self, text: str, name: str) -> Callable[..., Any] | None:
        own: dict[str, Callable[..., Any]] = {
            "format": lambda *values, **named: self._format(text, values, named),
            "join": lambda values: self._join(values, text),
            "replace": partial(self._replace, text),
            "zfill": lambda width: text.zfill(self._count(width)),
        }
        return getattr(text, name) if name in _METHODS[str] else own.get(name)

    def _count(self, times: Any, size: int = _STEP) -> int:
        count = max(int(as_number(times)), 0)
        self.pay(count * size)
        return count

    def _format(self, form: Any, values: Any, named: dict[str, Any] | None = None) -> str:
        """Fill a form's `%s` or, if `named` is given, its `{}`."""
        text = as_text(form)
        if named is None and "%" in _PERCENT_FORMAT.sub("", text):
            raise ValueError(_BAD_FORMAT)
        for _ in range(text.count("%" if named is None else "{")):
            self.pay_for([values, named, "-" * 400])  # a float may have so many digits
        return str(text % values) if named is None else _Formatter(self).vformat(text, values, named)

    def _replace(self, text: Any, old: Any, new: Any, count: int = -1) -> str:
        text, old, new = map(as_text, (text, old, new))
        self.pay(text.count(old) * len(new))
        return str(text.replace(old, new, count))

    def _join(self, values: Any, between: Any = "", attribute: str | None = None) -> str:
        parts = [as_text(each) for each in self._column(values, attribute)]
        self.pay(len(parts) * (len(between := as_text(between)) + _STEP * len(getattr(between, "parts", ()))))
        return JoinedValues([text for part in parts for text in (between, part)][1:])

    def _sum(self, values: Any, attribute: str | None = None, start: Any = 0) -> Decimal:
        return sum(map(as_number, self._column(values, attribute)), as_number(start))

    def _column(self, values: Any, attribute: str | None) -> list[Any]:
        return [each if attribute is None else self.getitem(each, attribute) for each in values]


def _is_number(text: str) -> bool:
    return isinstance(text, RowValue) and (not len(text) or number_in(text) is not None)


def _default(value: Any, default: Any = "", boolean: bool = False) -> Any:
    is_absent = isinstance(value, Undefined) or (isinstance(value, str) and not len(value))
    return default if is_absent or (boolean and not value) else value


def _round(value: Any, precision: int = 0, method: str = "common") -> Decimal:
    return as_number(value).quantize(Decimal(1).scaleb(-precision), _ROUNDINGS[method])
