from eegfluct.analyses.fluctuation import compute as dfa
from eegfluct.analyses.fluctuation.declaration import Fluctuation


rule measure_fluctuation:
    input:
        per_subject(Plan.measure_inputs),
    output:
        f"{STUDY}/arrays/{{subject}}.fluctuation.npz",
    log:
        f"{STUDY}/logs/fluctuation/{{subject}}.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=per_subject(measure_memory),
        runtime=per_subject(measure_minutes),
    params:
        loader=per_subject(Plan.loader),
        watched=per_subject(lambda _, sources: watched_files(sources)),
        method=settings(Fluctuation, dfa.Method),
        code=code_digest("measure_fluctuation.py"),
    script:
        "../scripts/measure_fluctuation.py"


rule exponent_tables:
    input:
        records=f"{STUDY}/tables/records.csv",
        arrays=arrays(Fluctuation),
    output:
        tables(*Fluctuation.tables),
    log:
        f"{STUDY}/logs/exponents.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(pooling_memory),
        runtime=planned(pooling_minutes),
    params:
        analysis=whole(Fluctuation),
        code=code_digest("analysis_tables.py"),
    script:
        "../scripts/analysis_tables.py"
