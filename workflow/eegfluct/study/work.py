"""Do one job of a step, in whichever process."""

from collections.abc import Mapping, Sequence
from inspect import signature
from pathlib import Path
from pkgutil import resolve_name

from eegfluct.store.arrays import read_entries, read_usable


def perform(
    work: str, params: Mapping[str, object], inputs: Sequence[Path], outputs: Sequence[Path]
) -> None:
    """Call a step's function, and write the tables that it returns by name.

    It gets the params that it names, and any of these: `tables` by name, `arrays` as the entries
    of each job, `entries` as the usable ones among them, and the paths of its `inputs` and
    `outputs`.
    """
    function = resolve_name(f"eegfluct.{work}")
    asked = signature(function).parameters
    given = {**params, "inputs": inputs, "outputs": outputs}
    if "arrays" in asked:
        given["arrays"] = read_entries(inputs)
    if "entries" in asked:
        given["entries"] = read_usable(inputs)
    if "tables" in asked:
        from eegfluct.store.tables import TableFiles  # Measuring does without pandas.

        given["tables"] = TableFiles(inputs)
    if made := function(**{name: given[name] for name in asked}):
        from eegfluct.store.tables import write_table

        for path in outputs:
            write_table(made[path.stem], path)
