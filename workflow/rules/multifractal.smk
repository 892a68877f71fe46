from eegfluct.analyses.multifractal import compute as spectra
from eegfluct.analyses.multifractal.declaration import Multifractal


rule measure_multifractal:
    input:
        per_subject(Plan.measure_inputs),
    output:
        f"{STUDY}/arrays/{{subject}}.multifractal.npz",
    log:
        f"{STUDY}/logs/multifractal/{{subject}}.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=per_subject(measure_memory),
        runtime=per_subject(measure_minutes),
    params:
        loader=per_subject(Plan.loader),
        watched=per_subject(lambda _, sources: watched_files(sources)),
        method=settings(Multifractal, spectra.Method),
        code=code_digest("measure_multifractal.py"),
    script:
        "../scripts/measure_multifractal.py"


rule multifractal_tables:
    input:
        records=f"{STUDY}/tables/records.csv",
        arrays=arrays(Multifractal),
    output:
        tables(*Multifractal.tables),
    log:
        f"{STUDY}/logs/multifractal_tables.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(pooling_memory),
        runtime=planned(pooling_minutes),
    params:
        analysis=whole(Multifractal),
        code=code_digest("analysis_tables.py"),
    script:
        "../scripts/analysis_tables.py"
