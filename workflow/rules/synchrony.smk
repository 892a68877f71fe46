from eegfluct.analyses.synchrony import compute as wavelets
from eegfluct.analyses.synchrony.declaration import Synchrony


rule measure_synchrony:
    input:
        per_subject(Plan.measure_inputs),
    output:
        f"{STUDY}/arrays/{{subject}}.synchrony.npz",
    log:
        f"{STUDY}/logs/synchrony/{{subject}}.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=per_subject(measure_memory),
        runtime=per_subject(measure_minutes),
    params:
        loader=per_subject(Plan.loader),
        watched=per_subject(lambda _, sources: watched_files(sources)),
        method=settings(Synchrony, wavelets.Method),
        code=code_digest("measure_synchrony.py"),
    script:
        "../scripts/measure_synchrony.py"


rule synchrony_tables:
    input:
        records=f"{STUDY}/tables/records.csv",
        arrays=arrays(Synchrony),
    output:
        tables(*Synchrony.tables),
    log:
        f"{STUDY}/logs/synchrony.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(pooling_memory),
        runtime=planned(pooling_minutes),
    params:
        analysis=whole(Synchrony),
        code=code_digest("analysis_tables.py"),
    script:
        "../scripts/analysis_tables.py"
