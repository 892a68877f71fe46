"""Try the settings on the records' headers, so that a typo fails before it costs any result."""

from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from eegfluct.analyses.declaration import Analysis, require_results
from eegfluct.errors import InputError
from eegfluct.formats.file import Source
from eegfluct.records.channels.references import resolve_channels
from eegfluct.records.measuring import TOO_BIG, describe_header, require_usable
from eegfluct.records.opening import cause_of, naming, open_record
from eegfluct.records.settings import Extraction
from eegfluct.store.arrays import Entry, usable
from eegfluct.study.plan import Plan


def try_on_headers(plan: Plan, coming: Container[str]) -> None:
    """Raise the error that the run would end with. Files that are `coming` cannot be judged."""
    analyses = list(plan.analyses.values())
    named: list[tuple[str, Sequence[str]]] = [("references", plan.references)]
    named += [item for analysis in analyses for item in analysis.named_channels().items()]
    named += [("regions", names) for names in plan.settings.named_regions.values()]
    entries: dict[str, list[Entry]] = {analysis.name: [] for analysis in analyses}
    at_hand = [s for s in plan.sources if Path(s.path).exists() and s.path not in coming]
    for count, source in enumerate(at_hand, 1):
        described = _described(source, plan.extraction)
        for analysis in analyses:
            entry = _tried(analysis, described)
            entries[analysis.name].append(entry)
            require_usable(entry, plan.settings.skip_bad_records)
        # The first record mostly settles it. If not, look again at the 2nd, 4th, 8th and so on.
        is_power_of_two = count.bit_count() == 1
        is_due = plan.settings.skip_bad_records and is_power_of_two
        if is_due and all(map(usable, entries.values())):
            with suppress(InputError):
                return _require_study(analyses, entries, named)
    if len(at_hand) == len(plan.sources):
        _require_study(analyses, entries, named)


def _require_study(
    analyses: Sequence[Analysis],
    entries: Mapping[str, list[Entry]],
    named: Sequence[tuple[str, Sequence[str]]],
) -> None:
    require_results(analyses, entries)
    used = [entry for found in entries.values() for entry in usable(found)]
    for setting, names in named:
        resolve_channels(names, used, setting)


def _described(source: Source, extraction: Extraction) -> Entry:
    entry = Entry(source.subject, source.record, source.condition, source.path, "")
    try:
        with naming(source):
            describe_header(open_record(source, extraction), entry)
    except InputError as error:
        return replace(entry, error=cause_of(error))
    except MemoryError:
        return replace(entry, error=TOO_BIG)
    return entry


def _tried(analysis: Analysis, entry: Entry) -> Entry:
    try:
        if not entry.error:
            analysis.check(entry)
    except InputError as error:
        return replace(entry, error=str(error))
    return entry
