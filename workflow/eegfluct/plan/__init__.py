"""Which jobs a study needs, and running them with Snakemake."""
