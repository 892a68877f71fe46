from eegfluct.analyses.cross_correlation import compute as cross
from eegfluct.analyses.cross_correlation.declaration import CrossCorrelation


rule measure_cross_correlation:
    input:
        per_subject(Plan.measure_inputs),
    output:
        f"{STUDY}/arrays/{{subject}}.cross_correlation.npz",
    log:
        f"{STUDY}/logs/cross_correlation/{{subject}}.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=per_subject(measure_memory),
        runtime=per_subject(measure_minutes),
    params:
        loader=per_subject(Plan.loader),
        watched=per_subject(lambda _, sources: watched_files(sources)),
        method=settings(CrossCorrelation, cross.Method),
        code=code_digest("measure_cross_correlation.py"),
    script:
        "../scripts/measure_cross_correlation.py"


rule dmc_tables:
    input:
        records=f"{STUDY}/tables/records.csv",
        arrays=arrays(CrossCorrelation),
    output:
        tables(*CrossCorrelation.pooled_tables),
    log:
        f"{STUDY}/logs/dmc_pooling.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(pooling_memory),
        runtime=planned(pooling_minutes),
    params:
        analysis=whole(CrossCorrelation),
        code=code_digest("analysis_tables.py"),
    script:
        "../scripts/analysis_tables.py"
