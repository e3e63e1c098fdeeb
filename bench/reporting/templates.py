"""The report's templates, with escaping always on."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from bench.reporting.text import one_line
from datagen.core.console import show_controls

_environment = Environment(
    loader=PackageLoader("bench.reporting", "pages"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_environment.filters["one_line"] = one_line


def fill(template: str, **values: object) -> str:
    return show_controls(_environment.get_template(template).render(values))
