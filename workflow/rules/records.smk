from eegfluct.sources.catalogue import SIMULATED
from eegfluct.sources.find import download_sources

workflow.register_resource("downloads", 4)


# Downloads are local rules, since compute nodes often have no network.
# A study's downloads are shared, so they are no job's output: Snakemake would feel free to delete
# them. Markers stand in for them.
rule download_checksums:
    output:
        update(f"{STUDY}/logs/checksums.done"),
    log:
        f"{STUDY}/logs/checksums.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    resources:
        downloads=4,
    params:
        sources=lambda _: download_sources(session.config.mirror),
        files=planned(lambda plan: watched_files(plan.sources)),
        watched=planned(lambda plan: [plan.sources[0].checksums]),
        code=code_digest("download_checksums.py"),
    script:
        "../scripts/download_checksums.py"


rule download_record:
    input:
        f"{STUDY}/logs/checksums.done",
    output:
        update(f"{STUDY}/logs/downloads.done"),
    log:
        f"{STUDY}/logs/downloads.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    resources:
        downloads=4,
    params:
        sources=lambda _: download_sources(session.config.mirror),
        files=planned(lambda plan: watched_files(plan.sources)),
        extras=planned(lambda plan: plan.records.subject_table_files()),
        watched=planned(
            lambda plan: watched_files(plan.sources)
            + plan.records.subject_table_files()
        ),
        code=code_digest("download_record.py"),
    script:
        "../scripts/download_record.py"


# For a single file that is asked for by its path.
rule download_file:
    output:
        update("resources/physionet/{dataset}/1.0.0/{file}"),
    log:
        f"{RESULTS}/logs/download/{{dataset}}/{{file}}.log",
    localrule: True
    conda:
        "../../envs/environment.yaml"
    resources:
        downloads=1,
    params:
        sources=lambda _: download_sources(session.config.mirror),
    script:
        "../scripts/download_file.py"


rule simulate:
    output:
        expand(
            "resources/simulated/{{subject}}/{{subject}}R{run:02}.edf",
            run=SIMULATED.conditions,
        ),
    log:
        "resources/simulated/{subject}/simulate.log",
    conda:
        "../../envs/environment.yaml"
    params:
        code=code_digest("simulate.py"),
    script:
        "../scripts/simulate.py"
