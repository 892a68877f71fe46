from eegfluct.papers.paper import PUBLISHED_FROM, PUBLISHED_TABLES, SUBJECT_TABLES


rule published_tables:
    input:
        tables(*PUBLISHED_FROM),
    output:
        tables(*PUBLISHED_TABLES),
    log:
        f"{STUDY}/logs/published_exponents.log",
    conda:
        "../../envs/environment.yaml"
    params:
        paper=planned(lambda plan: plan.paper),
        code=code_digest("published_tables.py"),
    script:
        "../scripts/published_tables.py"


rule cohort_claims:
    input:
        records=tables("records"),
        arrays=planned(lambda plan: array_files(plan, [plan.paper.cohort.analysis])),
    output:
        tables(*SUBJECT_TABLES),
    log:
        f"{STUDY}/logs/cohort_claims.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(pooling_memory),
        runtime=planned(pooling_minutes),
    params:
        paper=planned(lambda plan: plan.paper),
        code=code_digest("cohort_claims.py"),
    script:
        "../scripts/cohort_claims.py"


rule claims:
    input:
        planned(lambda plan: table_files(plan, claim_tables(plan))),
    output:
        tables("claims"),
    log:
        f"{STUDY}/logs/claims.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(pooling_memory),
        runtime=planned(pooling_minutes),
    params:
        paper=planned(lambda plan: plan.paper),
        departures=planned(Plan.departures),
        code=code_digest("claims.py"),
    script:
        "../scripts/claims.py"
