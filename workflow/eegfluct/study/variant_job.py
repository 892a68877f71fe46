"""The one job that takes a variant from its arrays to its effects and verdicts."""

import shutil
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from eegfluct.errors import InputError
from eegfluct.records.measuring import require_usable
from eegfluct.store.arrays import read_entries
from eegfluct.store.tables import origin, write_table
from eegfluct.study.work import perform


def variant_tables(
    steps: Sequence[tuple[str, Mapping[str, object], list[str], list[str]]],
    refusal: str,
    skip_bad_records: bool,
    inputs: Sequence[Path],
    outputs: Sequence[Path],
) -> None:
    """Do the steps in a temporary folder, and keep only the `outputs`.

    An error that would stop a study of its own takes their place.
    """
    arrays = {path.name: path for path in inputs}
    entries = list(chain(*read_entries(inputs).values()))
    with TemporaryDirectory(prefix="eegfluct-") as scratch:

        def paths(files: Iterable[str]) -> list[Path]:
            names = (Path(file).name for file in files)
            return [arrays.get(name, Path(scratch, name)) for name in names]

        try:
            for entry in entries:
                require_usable(entry, skip_bad_records)
            for work, params, needed, made in steps:
                perform(work, params, paths(needed), paths(made))
        except InputError as error:
            refusal = " ".join(str(error).splitlines()[:2])  # Further records only repeat it.
        for path in outputs:
            table = Path(scratch, path.name.partition(".")[2])
            if table.exists() and not refusal:
                shutil.copyfile(table, path)
            else:
                reason = {"refusal": [refusal or "It tests no contrast."], "data": origin(entries)}
                write_table(pd.DataFrame(reason), path)
