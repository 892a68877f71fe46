"""Fill the pages' templates. Whatever goes in is escaped."""

import json
from collections.abc import Callable

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from eegfluct.errors import plural
from eegfluct.layout import TEMPLATES


def render(template: str, values: dict[str, object], **filters: Callable[..., str]) -> str:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= filters | {"plural": plural}
    environment.filters["setting"] = lambda value: json.dumps(value, ensure_ascii=False)
    return environment.get_template(template).render(values)
