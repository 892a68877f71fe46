from eegfluct.analyses.band_dfa import compute as bands
from eegfluct.analyses.band_dfa.declaration import BandDfa


rule measure_band_dfa:
    input:
        per_subject(Plan.measure_inputs),
    output:
        f"{STUDY}/arrays/{{subject}}.band_dfa.npz",
    log:
        f"{STUDY}/logs/band_dfa/{{subject}}.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=per_subject(measure_memory),
        runtime=per_subject(measure_minutes),
    params:
        loader=per_subject(Plan.loader),
        watched=per_subject(lambda _, sources: watched_files(sources)),
        method=settings(BandDfa, bands.Method),
        code=code_digest("measure_band_dfa.py"),
    script:
        "../scripts/measure_band_dfa.py"


rule band_tables:
    input:
        records=f"{STUDY}/tables/records.csv",
        arrays=arrays(BandDfa),
    output:
        tables(*BandDfa.tables),
    log:
        f"{STUDY}/logs/band_tables.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(pooling_memory),
        runtime=planned(pooling_minutes),
    params:
        analysis=whole(BandDfa),
        code=code_digest("analysis_tables.py"),
    script:
        "../scripts/analysis_tables.py"
