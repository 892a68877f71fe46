from _job import inputs, job, outputs, param, snakemake

from eegfluct.analyses.registry import analyses_from
from eegfluct.overview.records import record_remarks
from eegfluct.overview.warnings import warning_table
from eegfluct.store.arrays import read_entries
from eegfluct.store.tables import has_column, read_tables, write_table

with job():
    analyses, references = analyses_from(snakemake.params.analyses), param("references", list[str])
    remarks = record_remarks(analyses, read_entries(inputs), references)
    tables = [path for path in inputs if path.suffix == ".csv"]
    wanted = (path for path in tables if path.stem == "quality" or has_column(path, "warning"))
    write_table([warning_table(read_tables(wanted), remarks)], outputs[0])
