from _job import inputs, job, outputs, param

from eegfluct.report.contents import Contents
from eegfluct.report.page import SHOWN_TABLES, write_report
from eegfluct.store.tables import read_tables

with job():
    tables = read_tables(path for path in inputs if path.stem in SHOWN_TABLES)
    write_report(param("about", Contents), tables, outputs[0])
