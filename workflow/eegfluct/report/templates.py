"""Fill the pages' templates. Whatever goes in is escaped."""

import base64
import json
from collections.abc import Callable, Mapping
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from eegfluct.errors import plural
from eegfluct.layout import TEMPLATES
from eegfluct.report.summary import beside, needs_place, true_at


def embedded(png: Path) -> str:
    return f"data:image/png;base64,{base64.b64encode(png.read_bytes()).decode()}"


def render(template: str, values: Mapping[str, object], **filters: Callable[..., object]) -> str:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= filters | {f.__name__: f for f in (plural, beside, needs_place, true_at)}
    environment.filters["setting"] = lambda value: json.dumps(value, ensure_ascii=False)
    return environment.get_template(template).render(values)
