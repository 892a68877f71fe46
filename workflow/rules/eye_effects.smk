from eegfluct.analyses.eye_effects.declaration import EyeEffects
from eegfluct.measuring.scaling import Scaling


rule measure_eye_effects:
    input:
        per_subject(lambda plan, sources: plan.measure_inputs(sources, cleans=True)),
    output:
        f"{STUDY}/arrays/{{subject}}.eye_effects.npz",
    log:
        f"{STUDY}/logs/eye_effects/{{subject}}.log",
    conda:
        "../../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=per_subject(measure_memory),
        runtime=per_subject(measure_minutes),
    params:
        loader=per_subject(lambda plan, sources: plan.loader(sources, cleans=True)),
        watched=per_subject(lambda _, sources: watched_files(sources)),
        scaling=settings(EyeEffects, Scaling),
        code=code_digest("measure_eye_effects.py"),
    script:
        "../scripts/measure_eye_effects.py"


rule eye_effect_tables:
    input:
        records=f"{STUDY}/tables/records.csv",
        arrays=arrays(EyeEffects),
    output:
        tables(*EyeEffects.tables),
    log:
        f"{STUDY}/logs/eye_effects.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(pooling_memory),
        runtime=planned(pooling_minutes),
    params:
        analysis=whole(EyeEffects),
        code=code_digest("analysis_tables.py"),
    script:
        "../scripts/analysis_tables.py"
