# snakemake STUDY --profile workflow/profiles/slurm
# Add your site's names with: --default-resources mem_mb=1000 runtime=5 slurm_partition=NAME
executor: slurm
jobs: 50
latency-wait: 60
# Downloads run on the submitting node.
local-cores: 4
# Per submitted job. A group runs this many of its members at a time.
cores: 2

# The measures and the larger tables state their own needs, from the size of the records.
default-resources:
  mem_mb: 1000
  runtime: 5

# Most jobs take seconds, so they are submitted in batches.
groups:
  measure_eyes: eyes
  figure: figure
  measure_band_dfa: measure
  measure_cross_correlation: measure
  measure_eye_effects: measure
  measure_fluctuation: measure
  measure_multifractal: measure
  measure_spectrum: measure
  measure_synchrony: measure
  measure_quality: quality
  simulate: simulate
  band_tables: table
  curve_table: table
  dmc_tables: table
  exponent_tables: table
  eye_effect_tables: table
  multifractal_tables: table
  spectrum_tables: table
  synchrony_tables: table
  trace_table: table
  variant_tables: variant
group-components:
  simulate: 20
  quality: 20
  eyes: 20
  measure: 20
  table: 10
  variant: 4
  figure: 30
