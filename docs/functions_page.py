"""Write functions.md from the public functions' docstrings: python docs/functions_page.py"""

import inspect
import re
from collections.abc import Callable
from pathlib import Path

import eegfluct
from eegfluct.api.results import Results

PAGE = Path(__file__).with_name("functions.md")
OPENING = """# Public functions

These are all that `eegfluct` exports, and they keep working in later releases. Bad input raises
`eegfluct.errors.InputError`. [From Python](python.md) shows them in use. `make docs` writes this
page from their docstrings."""


def section(name: str, function: Callable[..., object]) -> str:
    parameters = inspect.signature(function).parameters.values()
    plain = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    text = re.sub(r"(?ms)^(>>> .*)", r"```python\n\1\n```", inspect.getdoc(function) or "")
    call = f"{name}{inspect.Signature(plain)}".replace("'", '"')
    return f"## `{name}`\n\n```python\n{call}\n```\n\n{text}"


def page() -> str:
    sections = [section(name, getattr(eegfluct, name)) for name in eegfluct.__all__]
    return "\n\n".join([OPENING, *sections, section("results.plot", Results.plot)]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
