# Two rules for each analysis. The first measures one subject, and the second tabulates everybody.


rule measure_fluctuation:
    input:
        per_measure(measure_inputs),
    output:
        f"{STUDY}/arrays/{{subject}}.{{analysis}}.npz",
    log:
        f"{STUDY}/logs/{{analysis}}/{{subject}}.log",
    wildcard_constraints:
        analysis="fluctuation",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=per_subject(measure_memory),
        runtime=per_subject(measure_minutes),
    params:
        loader=per_measure(measure_loader),
        watched=per_subject(lambda _, sources: watched_files(sources)),
        method=per_measure(lambda _, __, analysis: analysis.part(analysis.method)),
        code=lambda wildcards: measure_digest(wildcards.analysis),
    script:
        "../scripts/measure.py"


use rule measure_fluctuation as measure_cross_correlation with:
    wildcard_constraints:
        analysis="cross_correlation",


use rule measure_fluctuation as measure_synchrony with:
    wildcard_constraints:
        analysis="synchrony",


use rule measure_fluctuation as measure_eye_effects with:
    wildcard_constraints:
        analysis="eye_effects",


use rule measure_fluctuation as measure_band_dfa with:
    wildcard_constraints:
        analysis="band_dfa",


use rule measure_fluctuation as measure_multifractal with:
    wildcard_constraints:
        analysis="multifractal",


rule exponent_tables:
    input:
        tables("records"),
        arrays("fluctuation"),
    output:
        tables_of("fluctuation"),
    log:
        f"{STUDY}/logs/exponents.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(pooling_memory),
        runtime=planned(pooling_minutes),
    params:
        analysis=settings_of("fluctuation"),
        code=code_digest("analysis_tables.py"),
    script:
        "../scripts/analysis_tables.py"


use rule exponent_tables as dmc_tables with:
    input:
        tables("records"),
        arrays("cross_correlation"),
    output:
        tables_of("cross_correlation"),
    log:
        f"{STUDY}/logs/dmc_pooling.log",
    params:
        analysis=settings_of("cross_correlation"),


use rule exponent_tables as synchrony_tables with:
    input:
        tables("records"),
        arrays("synchrony"),
    output:
        tables_of("synchrony"),
    log:
        f"{STUDY}/logs/synchrony.log",
    params:
        analysis=settings_of("synchrony"),


use rule exponent_tables as eye_effect_tables with:
    input:
        tables("records"),
        arrays("eye_effects"),
    output:
        tables_of("eye_effects"),
    log:
        f"{STUDY}/logs/eye_effects.log",
    params:
        analysis=settings_of("eye_effects"),


use rule exponent_tables as band_tables with:
    input:
        tables("records"),
        arrays("band_dfa"),
    output:
        tables_of("band_dfa"),
    log:
        f"{STUDY}/logs/band_tables.log",
    params:
        analysis=settings_of("band_dfa"),


use rule exponent_tables as multifractal_tables with:
    input:
        tables("records"),
        arrays("multifractal"),
    output:
        tables_of("multifractal"),
    log:
        f"{STUDY}/logs/multifractal_tables.log",
    params:
        analysis=settings_of("multifractal"),
