from eegfluct.study.setup.plan import (
    COHORT_TABLES,
    CURVE_TABLES,
    DMC_TABLES,
    EXPONENT_TABLES,
    SYNCHRONY_TABLES,
)
from eegfluct.study.setup.requests import pooling_memory, pooling_minutes, trace_memory


# The other tables wait for this one, which stops the run if no record is usable.
rule record_tables:
    input:
        arrays(),
    output:
        tables("records", "channels"),
    log:
        f"{STUDY}/logs/records.log",
    conda:
        "../../envs/environment.yaml"
    params:
        references=planned(lambda plan: plan.references),
        ranges=settings("fit_ranges", "fit_unit"),
        code=code_digest("record_tables.py"),
    script:
        "../scripts/record_tables.py"


rule curve_table:
    input:
        channels=f"{STUDY}/tables/channels.csv",
        arrays=lambda w: session.plan(w.study).array_files(CURVE_TABLES[w.table]),
    output:
        f"{STUDY}/tables/{{table}}.csv",
    log:
        f"{STUDY}/logs/{{table}}.log",
    wildcard_constraints:
        table="|".join(CURVE_TABLES),
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(pooling_memory),
        runtime=planned(pooling_minutes),
    params:
        code=code_digest("curve_table.py"),
    script:
        "../scripts/curve_table.py"


rule exponent_tables:
    input:
        records=f"{STUDY}/tables/records.csv",
        arrays=arrays("fluctuation"),
    output:
        tables(*EXPONENT_TABLES),
    log:
        f"{STUDY}/logs/exponents.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(pooling_memory),
        runtime=planned(pooling_minutes),
    params:
        ranges=settings("fit_ranges", "fit_unit"),
        method=settings("order"),
        code=code_digest("exponent_tables.py"),
    script:
        "../scripts/exponent_tables.py"


rule cohort_tables:
    input:
        channels=f"{STUDY}/tables/channels.csv",
        arrays=arrays("fluctuation", "cross_correlation"),
        exponents=planned(
            lambda plan: plan.table_files(["exponents"] * plan.settings.fluctuation)
        ),
    output:
        tables(*COHORT_TABLES),
    log:
        f"{STUDY}/logs/cohort.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(pooling_memory),
        runtime=planned(pooling_minutes),
    params:
        contrasts=planned(lambda plan: plan.contrasts),
        method=settings("pool_by", "matrix_seconds", "permutations", "seed"),
        code=code_digest("cohort_tables.py"),
    script:
        "../scripts/cohort_tables.py"


rule dmc_tables:
    input:
        records=f"{STUDY}/tables/records.csv",
        arrays=arrays("cross_correlation"),
    output:
        tables(*DMC_TABLES),
    log:
        f"{STUDY}/logs/dmc_pooling.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(pooling_memory),
        runtime=planned(pooling_minutes),
    params:
        method=settings("pool_by"),
        code=code_digest("dmc_tables.py"),
    script:
        "../scripts/dmc_tables.py"


rule synchrony_tables:
    input:
        records=f"{STUDY}/tables/records.csv",
        arrays=arrays("synchrony"),
    output:
        tables(*SYNCHRONY_TABLES),
    log:
        f"{STUDY}/logs/synchrony.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(pooling_memory),
        runtime=planned(pooling_minutes),
    params:
        pairs=planned(lambda plan: plan.pairs),
        method=settings(
            "bands",
            "window_cycles",
            "step_seconds",
            "bins",
            "event_types",
            "event_seconds",
        ),
        code=code_digest("synchrony_tables.py"),
    script:
        "../scripts/synchrony_tables.py"


rule trace_table:
    input:
        records=f"{STUDY}/tables/records.csv",
        files=planned(lambda plan: plan.record_files(plan.traced_sources)),
    output:
        tables("traces"),
    log:
        f"{STUDY}/logs/traces.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(trace_memory),
    params:
        reading=planned(lambda plan: plan.reading(plan.traced_sources)),
        watched=planned(lambda plan: plan.watched(plan.traced_sources)),
        code=code_digest("trace_table.py"),
    script:
        "../scripts/trace_table.py"


rule published_tables:
    input:
        tables("exponents"),
    output:
        tables("published_exponents", "published_means"),
    log:
        f"{STUDY}/logs/published_exponents.log",
    conda:
        "../../envs/environment.yaml"
    params:
        paper=planned(lambda plan: plan.paper),
        code=code_digest("published_tables.py"),
    script:
        "../scripts/published_tables.py"
