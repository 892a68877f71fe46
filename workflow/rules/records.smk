from eegfluct.records.catalogue import SIMULATED
from eegfluct.study.setup.sources import download_sources

workflow.register_resource("downloads", 4)


# Compute nodes often have no network.
localrules:
    download_checksums,
    download_record,


# update() keeps a good download when its rule reruns, as it does after a change of mirror.
rule download_checksums:
    output:
        update("resources/physionet/{dataset}/1.0.0/SHA256SUMS.txt"),
    log:
        "results/logs/download/{dataset}.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        downloads=1,
    params:
        sources=lambda _: download_sources(session.config.mirror),
    script:
        "../scripts/download_checksums.py"


rule download_record:
    input:
        "resources/physionet/{dataset}/1.0.0/SHA256SUMS.txt",
    output:
        update("resources/physionet/{dataset}/1.0.0/{record}.edf"),
    log:
        "results/logs/download/{dataset}/{record}.log",
    conda:
        "../../envs/environment.yaml"
    resources:
        downloads=1,
    params:
        sources=lambda _: download_sources(session.config.mirror),
    script:
        "../scripts/download_record.py"


rule simulate:
    output:
        expand(
            "resources/simulated/{{subject}}/{{subject}}R{run:02}.edf",
            run=SIMULATED.conditions,
        ),
    log:
        "results/logs/simulate/{subject}.log",
    conda:
        "../../envs/environment.yaml"
    params:
        code=code_digest("simulate.py"),
    script:
        "../scripts/simulate.py"
