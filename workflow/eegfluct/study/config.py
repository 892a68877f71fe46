"""Read, merge and check the configuration.

Files and --config arguments are read here again, with every value as text. Snakemake's own
reading turns the subject 010 into 8, and cuts the folder "data #1" short.
"""

import os
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from copy import copy, deepcopy
from functools import lru_cache
from pathlib import Path
from typing import Any, get_args

import yaml
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from eegfluct.errors import InputError, did_you_mean
from eegfluct.formats.typed_files import read_text
from eegfluct.layout import ROOT
from eegfluct.study.settings import FigureEntry, Settings, schema

KEYS = schema().model_fields
_TEXT_KEYS = ("mirror", "results", "recordings", "title")
_TOP_KEYS = ("mirror", "results", "default_studies", "defaults", "studies")
_OPTIONAL_KEYS = [k for k, f in KEYS.items() if type(None) in get_args(f.annotation)]


Block = dict[str, Any]  # as typed, and not checked yet


class _TextLoader(yaml.SafeLoader):
    """Knows null and merge keys; every other value stays text. Refuses a repeated key."""

    def flatten_mapping(self, node: yaml.MappingNode) -> None:
        keys = [key for key, _ in node.value if isinstance(key, yaml.ScalarNode)]
        if not hasattr(node, "checked"):  # Merged keys may repeat, so look before merging.
            for index, key in enumerate(keys):
                if key.value.lower() in (earlier.value.lower() for earlier in keys[:index]):
                    raise yaml.MarkedYAMLError(
                        None, None, f"'{key.value}' is set twice", key.start_mark
                    )
        vars(node)["checked"] = True
        super().flatten_mapping(node)


_TextLoader.yaml_implicit_resolvers = {
    first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith((":null", ":merge"))]
    for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
}


def read_yaml(path: Path) -> Block:
    text, notes = read_text(path)
    for note in notes:
        print(f"Warning: {note}", file=sys.stderr)
    content = deepcopy(_parse(text, str(path))) or {}
    if not isinstance(content, dict):
        raise InputError(f"{path} holds no settings. Write one 'key: value' per line.")
    return content


def standing_files() -> list[Path]:
    """The workflow's config.yaml, and the working folder's if that is another."""
    packaged = ROOT / "config.yaml"
    local = Path("config.yaml")
    return [packaged, local] if local.exists() and not local.samefile(packaged) else [packaged]


class Config:
    """The files in order, each over the one before, and then the KEY=VALUE arguments."""

    def __init__(self, files: Sequence[Path], arguments: Iterable[str] = ()) -> None:
        self.mirror: str | None = None
        self.results = Path("results")
        self.default_studies: list[str] = []
        self.studies: dict[str, Block] = {}
        self._defaults: Block = {}
        self.overrides: Block = {}
        self._origins: dict[tuple[str, str], str] = {}
        self.add(files[:1])
        self._shipped = deepcopy(self.studies)
        self.add(files[1:], arguments)

    def add(self, files: Sequence[Path], arguments: Iterable[str] = ()) -> None:
        for path in files:
            self._add(read_yaml(path), str(path))
        self._add(dict(map(_argument, arguments)), "--config")
        for name in self.default_studies:
            self.require_study(name)

    def add_module(
        self, config: Mapping[str, object], arguments: Iterable[str], values: Mapping[str, object]
    ) -> None:
        """The other workflow's --config is its own, but a mirror there is never passed over."""
        self.add([], [argument for argument in arguments if argument.startswith("mirror=")])
        self.add_values({key: values[key] for key in values if key == "mirror"}, "--config")
        self.add_values(config, "the module's config")

    def add_values(self, values: Mapping[str, object], origin: str) -> None:
        typed = as_text(values)
        if isinstance(variants := typed.get("robustness"), str):  # as a warning spells them
            typed["robustness"] = _argument(f"robustness={variants}")[1]
        self._add(typed, origin)
        self.add([])

    def varied(self, changes: Mapping[str, object], origin: str) -> "Config":
        """A copy with these settings over all others."""
        other = copy(self)
        other.overrides = dict(self.overrides)
        other._origins = dict(self._origins)
        other.add_values(_known(changes, KEYS, origin), origin)
        return other

    def settings(self, study: str) -> Settings:
        self.require_study(study)
        merged = self._defaults | self.studies[study] | self.overrides
        try:
            settings = schema().model_validate(merged)
            # The shipped ranges suit raw signals. For an envelope they lie in the filter's memory.
            shipped = self._shipped.get(study, {}).get("fit_ranges")
            if (
                settings.envelope
                and "fit_ranges" not in self.overrides
                and merged["fit_ranges"] == shipped
            ):
                return schema().model_validate(merged | {"fit_ranges": None})
            return settings
        except ValidationError as error:
            problems = dict.fromkeys(self._explain(study, found) for found in error.errors())
            raise InputError("\n".join(problems)) from None

    def _add(self, content: Block, origin: str) -> None:
        content = _lowered(content, origin)
        # First, so that a refused run still knows where its last report is.
        if (results := content.pop("results", None)) is not None:
            self.results = _results_folder(results, origin)
        content = _known(content, [*_TOP_KEYS, *KEYS], origin)
        self.mirror = content.pop("mirror", self.mirror)
        if not isinstance(self.mirror, str | None):
            raise InputError(f"{origin}: mirror must be one folder or URL. Put it in quotes.")
        chosen = content.pop("default_studies", None) or self.default_studies
        self.default_studies = list(
            map(str, chosen if isinstance(chosen, list) else chosen.split(","))
        )
        blocks = [("defaults", self._defaults, content.pop("defaults", None))]
        for name, entry in _mapping(content.pop("studies", None), f"{origin}: studies").items():
            if not re.fullmatch(r"[A-Za-z]\w*", str(name), re.ASCII):
                raise InputError(f"{origin}: name the study '{name}' with letters, digits and _.")
            blocks.append((f"studies.{name}", self.studies.setdefault(name, {}), entry))
        # A blank override, such as "subjects:", leaves the study's own value.
        overrides = {k: v for k, v in content.items() if v is not None or k in _OPTIONAL_KEYS}
        for block, merged, entry in [*blocks, ("", self.overrides, overrides)]:
            values = _known(entry, KEYS, f"{origin}: {block}")
            merged.update(values)
            self._origins |= {(block, key): origin for key in values}

    def require_study(self, name: str) -> None:
        if name not in self.studies:
            raise InputError(
                f"There is no study '{name}'.{did_you_mean(name, self.studies)} "
                f"The studies are {', '.join(self.studies)}."
            )

    def _explain(self, study: str, error: ErrorDetails) -> str:
        if not error["loc"]:
            return f"{error['ctx']['error']}."
        key = str(error["loc"][0])
        last = str(error["loc"][-1])
        places = ((block, key) for block in ("", f"studies.{study}", "defaults"))
        origin = next((self._origins[p] for p in places if p in self._origins), "config.yaml")
        if error["type"] == "extra_forbidden":
            return f"{origin}: {key} has no key '{last}'." + did_you_mean(
                last, FigureEntry.model_fields
            )
        reason = error["msg"].removeprefix("Value error, ")
        return (
            f"{origin}: {key} cannot be {error['input']!r}. {reason}. "
            "config.yaml explains each key."
        )


@lru_cache(maxsize=4)
def _parse(text: str, origin: str) -> Any:
    try:
        return yaml.load(text.replace("\xa0", " "), _TextLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", error)
        place = f"{origin}, line {mark.line + 1}" if mark else origin
        raise InputError(
            f"{place}: {problem}. Write one "
            "'key: value' per line, indent with spaces, and start other text with #."
        ) from None


def _argument(argument: str) -> tuple[str, Any]:
    key, _, value = argument.partition("=")
    if key not in _TEXT_KEYS and value.startswith(("[", "{")):
        return key, _parse(value, f"--config {key}")
    return key, None if value in ("", "null", "None") else value


def _results_folder(value: Any, origin: str) -> Path:
    if not isinstance(value, str) or re.search("[{}<>]", value):
        raise InputError(
            f"{origin}: results must be one folder, without the characters {{ }} < >, which "
            "Snakemake reads as placeholders. Choose another."
        )
    folder = Path(os.path.normpath(os.path.expanduser(value)))
    if folder.is_file():
        raise InputError(f"{origin}: results names the file {folder}. Name a folder.")
    return folder


def as_text(value: Any) -> Any:
    """Python's values as if they had been typed."""
    if isinstance(value, Mapping):
        return {key: as_text(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range) or getattr(value, "shape", ()) != ():
        return [as_text(item) for item in value]
    return None if value is None else str(value)


def _mapping(value: Any, place: str) -> Block:
    if not isinstance(value, dict | None):
        raise InputError(f"{place} must hold indented 'key: value' lines.")
    return value or {}


def _lowered(value: Any, place: str) -> Block:
    return {str(key).strip().lower(): item for key, item in _mapping(value, place).items()}


def _known(value: Any, keys: Iterable[str], place: str) -> Block:
    content = _lowered(value, place)
    for key in content:
        if key not in keys and key in _TOP_KEYS:
            raise InputError(f"{place}: '{key}' holds for all studies. Move it to the top level.")
        if key not in keys:
            raise InputError(
                f"{place}: unknown key '{key}'.{did_you_mean(key, keys)} "
                "config.yaml lists every key."
            )
    return content
