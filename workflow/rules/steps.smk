# A rule for each step. eegfluct/study/steps.py names their files and their work, and
# docs/architecture.md draws them. `snakemake STUDY -n` lists the jobs.
for place, step in enumerate(STEPS):

    rule:
        name:
            step.name
        input:
            results=of_job(step, "inputs"),
            records=record_makers(step),
        output:
            [output_file(name) for name in step.outputs],
        log:
            f"{STUDY}/{log_of(step)}",
        wildcard_constraints:
            **WILDCARDS,
        # Long jobs come first: the first analyses, and the cohort's tables, which figures wait for.
        priority: len(STEPS) - (0 if step.name == "cohort_tables" else place)
        conda:
            "../../envs/environment.yaml"
        resources:
            mem_mb=of_job(step, "mem_mb"),
            runtime=of_job(step, "runtime"),
        params:
            work=step.work,
            arguments=of_job(step, "arguments"),
            watched=of_job(step, "watched"),
            modules=of_job(step, "modules"),
            code=of_job(step, "code"),
        script:
            "../scripts/step.py"
