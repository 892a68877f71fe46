"""Read one record's full results back from a study's folder."""

import csv
from os import PathLike
from pathlib import Path
from typing import Any

from eegfluct.analyses.registry import ANALYSES
from eegfluct.errors import InputError, did_you_mean
from eegfluct.store.arrays import read_entries


def load_record(study_folder: str | PathLike[str], record: str) -> dict[str, Any]:
    """Everything computed for one record of a study, such as ("results/motor_all", "S001R03").

    Always `channels`, `rate`, `unit` and `simulated`; then the arrays of each analysis that the
    study ran, which docs/outputs.md lists.
    """
    folder = Path(study_folder)
    try:
        with (folder / "tables" / "records.csv").open(encoding="utf-8", newline="") as file:
            rows = {row["record"]: row for row in csv.DictReader(file)}
    except OSError:
        raise InputError(f"{folder} has no tables/records.csv. Run the study first.") from None
    if (row := rows.get(record) or rows.get(f"'{record}")) is None:
        raise InputError(f"{folder} has no record '{record}'.{did_you_mean(record, rows)}")
    if row["status"] == "left out":
        raise InputError(f"Record {record} was left out. {row['note']}")
    # Only the files that records.csv names: version 1 also kept those of earlier runs.
    result: dict[str, Any] = {}
    for measure, entries in read_entries(
        folder / "arrays" / name for name in row["arrays"].split()
    ).items():
        for entry in entries:
            if entry.record == record and not entry.error:
                result |= {
                    "channels": entry.channels,
                    "rate": entry.rate,
                    "unit": entry.unit,
                    "simulated": entry.simulated,
                }
                result |= ANALYSES[measure].load(entry)
    return result
