from _job import inputs, job, outputs

from eegfluct.overview.warnings import warning_table
from eegfluct.store.tables import has_column, read_tables, write_table

with job():
    wanted = (path for path in inputs if path.stem == "quality" or has_column(path, "warning"))
    write_table([warning_table(read_tables(wanted))], outputs[0])
