# One job per subject and measure. Each extracts its channels in memory.
from eegfluct.study.setup.plan import Plan
from eegfluct.study.setup.requests import measure_memory, measure_minutes


rule measure_fluctuation:
    input:
        per_subject(Plan.record_files),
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
        reading=per_subject(Plan.reading),
        watched=per_subject(Plan.watched),
        scaling=planned(lambda plan: plan.scaling("fluctuation")),
        code=code_digest("measure_fluctuation.py"),
    script:
        "../scripts/measure_fluctuation.py"


rule measure_cross_correlation:
    input:
        per_subject(Plan.record_files),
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
        reading=per_subject(Plan.reading),
        watched=per_subject(Plan.watched),
        scaling=planned(lambda plan: plan.scaling("cross_correlation")),
        band=settings("surrogates", "seed"),
        code=code_digest("measure_cross_correlation.py"),
    script:
        "../scripts/measure_cross_correlation.py"


rule measure_synchrony:
    input:
        per_subject(Plan.record_files),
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
        reading=per_subject(Plan.reading),
        watched=per_subject(Plan.watched),
        method=settings(
            "bands",
            "window_cycles",
            "step_seconds",
            "bins",
            "event_types",
            "event_seconds",
        ),
        code=code_digest("measure_synchrony.py"),
    script:
        "../scripts/measure_synchrony.py"
