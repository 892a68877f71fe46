from _job import job, snakemake

from eegfluct.figures.draw import draw, save
from eegfluct.study.tables.files import read_tables

with job():
    sheet = draw(**snakemake.params.drawing, tables=read_tables(snakemake.input))
    save(sheet, snakemake.output)
