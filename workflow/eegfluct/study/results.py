"""Read one record's full results back from a study's folder."""

import csv
from itertools import combinations
from os import PathLike
from pathlib import Path
from typing import Any

from eegfluct.errors import InputError, did_you_mean
from eegfluct.study.compute.store import Entry, read_entries


def load_record(study_folder: str | PathLike[str], record: str) -> dict[str, Any]:
    """Everything computed for one record of a study, such as ("results/motor_all", "S001R03").

    Always: `channels`, `rate`, `simulated`. Then, as far as the study computed them: `n` and
    `seconds`; `f_dfa` and `dmc` (scales, channels); `rho` (scales, channels, channels);
    `rho_band` and `dmc_band`; and `synchrony`, which maps each band to its `times`, `pairs`,
    `tau` (times, pairs) and, by event type, its `counts` (lags, pairs, bins).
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
                    "simulated": entry.simulated,
                }
                result |= _synchrony(entry) if measure == "synchrony" else _curves(measure, entry)
    return result


def _curves(measure: str, entry: Entry) -> dict[str, Any]:
    scales = {"n": entry.array("n"), "seconds": entry.array("n") / entry.rate}
    if measure == "fluctuation":
        return scales | {"f_dfa": entry.array("f_dfa")}
    curves = scales | {"rho": entry.matrices("rho"), "dmc": entry.array("dmc")}
    if "surrogates" in entry.details:
        curves |= {"rho_band": entry.matrices("rho_band"), "dmc_band": entry.array("dmc_band")}
    return curves


def _synchrony(entry: Entry) -> dict[str, Any]:
    pairs = list(combinations(entry.channels, 2))
    bands = {
        band: {
            "times": entry.array(f"{band}/times"),
            "pairs": pairs,
            "tau": entry.array(f"{band}/tau"),
            "counts": {
                kind: entry.array(f"{band}/counts/{index}")
                for index, kind in enumerate(entry.details["event_types"])
            },
        }
        for band in entry.details["bands"]
    }
    return {"synchrony": bands}
