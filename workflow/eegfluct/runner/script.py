"""A job from the inside: its params, its receipt, and errors without a traceback."""

import os
import sys
import time
import traceback
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import is_dataclass
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NoReturn

from pydantic_core import to_jsonable_python

from eegfluct.errors import InputError, system_fault
from eegfluct.runner.locks import in_run
from eegfluct.runner.receipts import FAILED, FINISHED, IN_WORKER, REPEATED, STARTED, Job, stamps
from eegfluct.store.arrays import read_entries
from eegfluct.values import Model, typed


def packed(value: Any, modules: list[str]) -> Any:
    """The value as built-in types, which a receipt can hold and any Python can receive.

    Each function and class goes by its name, and its module is added to `modules`.
    """

    def name(code: Any) -> str:
        modules.append(code.__module__)
        return f"{code.__module__}:{code.__qualname__}"

    if isinstance(value, partial):
        return {"$function": name(value.func), "with": packed(value.args, modules)}
    if callable(value):
        return {"$function": name(value), "with": []}
    if isinstance(value, Model) or is_dataclass(value):
        return {"$class": name(type(value)), "with": to_jsonable_python(value)}
    if isinstance(value, Mapping):
        return {key: packed(item, modules) for key, item in value.items()}
    return [packed(item, modules) for item in value] if isinstance(value, list | tuple) else value


def unpacked(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(unpacked, value))
    if not isinstance(value, dict):
        return value
    if "$function" in value:
        return partial(resolve_name(value["$function"]), *unpacked(value["with"]))
    if "$class" in value:
        return typed(resolve_name(value["$class"]), value["with"])
    return {key: unpacked(item) for key, item in value.items()}


@contextmanager
def job(snakemake: Any, writes_watched: bool = False) -> Iterator[None]:
    """Wraps the whole of a script's work. Only a worker outlives it, and only if it succeeds."""
    inputs, outputs = (list(map(Path, files)) for files in (snakemake.input, snakemake.output))
    this = Job(inputs, outputs, Path(snakemake.log[0]), dict(snakemake.params.items()))
    started = time.process_time()
    held = ExitStack()
    try:
        held.enter_context(in_run(this.log))
        this.receipt.unlink(missing_ok=True)
        this.log.write_text(f"{STARTED}\n")
        before = stamps(this.watched)  # A record that changes from here on is read again next time.
        with warnings.catch_warnings(record=True) as raised:  # Libraries' are not for users.
            yield
        lasting = not any(e.short_of_memory for own in read_entries(outputs).values() for e in own)
        this.write_receipt(stamps(this.watched) if writes_watched else before, lasting)
        lines = [f"{FINISHED}: {time.process_time() - started:.3f}"]
        lines += [f"{w.filename}:{w.lineno}: {w.category.__name__}: {w.message}" for w in raised]
        this.log.write_text("\n".join([*lines, ""]), encoding="utf-8", errors="backslashreplace")
    except KeyboardInterrupt:
        os._exit(130)
    except InputError as error:
        _fail(this, str(error))
    except Exception as error:
        _fail(this, system_fault(error, outputs[0]) or traceback.format_exc())
    held.close()
    sys.stderr.flush()
    if IN_WORKER not in os.environ:
        os._exit(0)  # Every output is closed, and unloading the libraries would only take time.


def _fail(this: Job, message: str) -> NoReturn:
    is_repeated = False
    with suppress(OSError):  # The disk may be full.
        this.log.write_text(f"{FAILED}: {message}\n", encoding="utf-8", errors="backslashreplace")
        is_repeated = REPEATED in os.environ and "code" in this.params
    if not is_repeated:
        print(f"{FAILED}: {message}", file=sys.stderr, flush=True)
    os._exit(1)  # A half-written file would complain again as it is closed.
