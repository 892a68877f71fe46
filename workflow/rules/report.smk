from eegfluct.layout import REPORT_TEMPLATE
from eegfluct.study.setup.departures import departures
from eegfluct.study.setup.report_contents import report_contents


rule figure:
    input:
        per_figure(Plan.figure_tables),
    output:
        report(
            f"{STUDY}/figures/{{figure}}.png",
            caption="../report/figure.rst",
            category="{study}",
            subcategory=per_figure(
                lambda plan, name: plan.figure_kind(name)["category"]
            ),
            labels={"figure": "{figure}"},
        ),
        f"{STUDY}/figures/{{figure}}.pdf",
    log:
        f"{STUDY}/logs/figures/{{figure}}.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        mem_mb=planned(pooling_memory),
        runtime=planned(pooling_minutes),
    params:
        drawing=per_figure(Plan.drawing),
        caption=per_figure(lambda plan, name: plan.figure_kind(name)["caption"]),
        code=code_digest("figure.py"),
    script:
        "../scripts/figure.py"


rule claims:
    input:
        planned(lambda plan: plan.table_files(plan.claim_tables)),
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
        departures=planned(departures),
        code=code_digest("claims.py"),
    script:
        "../scripts/claims.py"


rule report_page:
    input:
        tables=planned(lambda plan: plan.table_files([*plan.tables, "claims"])),
        figures=planned(Plan.figure_files),
    output:
        report(
            f"{STUDY}/report.html",
            category="Reports",
            labels={"study": "{study}"},
        ),
    log:
        f"{STUDY}/logs/report.log",
    conda:
        "../../envs/environment.yaml"
    params:
        about=planned(report_contents),
        code=code_digest("report_page.py", REPORT_TEMPLATE),
    script:
        "../scripts/report_page.py"
