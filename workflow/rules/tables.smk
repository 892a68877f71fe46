from eegfluct.analyses.registry import CURVE_TABLES
from eegfluct.cohort.settings import COHORT_TABLES


# The other tables wait for this one, which stops the run if no record is usable.
rule record_tables:
    input:
        planned(lambda plan: array_files(plan, plan.analyses)),
    output:
        tables("records", "channels"),
    log:
        f"{STUDY}/logs/records.log",
    conda:
        "../../envs/environment.yaml"
    params:
        analyses=planned(lambda plan: plan.analyses),
        references=planned(lambda plan: plan.references),
        code=code_digest("record_tables.py"),
    script:
        "../scripts/record_tables.py"


rule curve_table:
    input:
        channels=f"{STUDY}/tables/channels.csv",
        arrays=lambda wildcards: arrays(CURVE_TABLES[wildcards.table].name)(wildcards),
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


rule trace_table:
    input:
        records=f"{STUDY}/tables/records.csv",
        files=planned(lambda plan: measure_inputs(plan, plan.traced_sources)),
    output:
        tables("traces"),
    log:
        f"{STUDY}/logs/traces.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(lambda plan: measure_memory(plan, plan.traced_sources)),
    params:
        loader=planned(lambda plan: measure_loader(plan, plan.traced_sources)),
        watched=planned(lambda plan: watched_files(plan.traced_sources)),
        code=code_digest("trace_table.py"),
    script:
        "../scripts/trace_table.py"


# It goes first, since it is the longest of the tables and most figures wait for it.
rule cohort_tables:
    input:
        channels=f"{STUDY}/tables/channels.csv",
        arrays=planned(lambda plan: array_files(plan, plan.pooled)),
        downloads=planned(lambda plan: record_inputs(plan, [])),
    output:
        tables(*COHORT_TABLES),
    log:
        f"{STUDY}/logs/cohort.log",
    priority: 1
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(pooling_memory),
        runtime=planned(pooling_minutes),
    params:
        analyses=planned(lambda plan: plan.pooled),
        cohort=planned(lambda plan: plan.cohort or plan.means_only()),
        watched=planned(lambda plan: plan.records.subject_table_files()),
        code=code_digest("cohort_tables.py"),
    script:
        "../scripts/cohort_tables.py"


rule warning_table:
    input:
        planned(lambda plan: table_files(plan, plan.tables)),
        planned(lambda plan: array_files(plan, plan.analyses)),
    output:
        tables("warnings"),
    log:
        f"{STUDY}/logs/warnings.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(pooling_memory),
    params:
        analyses=planned(lambda plan: plan.analyses),
        references=planned(lambda plan: plan.references),
        code=code_digest("warning_table.py"),
    script:
        "../scripts/warning_table.py"
