STUDIES = [
    "retention",
    "rule",
    "domains",
    "designs",
    "spikes",
    "margins",
    "ratings",
    "loadings",
]
STUDY_FOLDER = RESULTS / "studies" / SETTINGS["study"]


for study in STUDIES:

    rule:
        """Run a study with the tables in use, and write its samples and its report."""
        name:
            f"study_{study}"
        output:
            directory(STUDY_FOLDER / f"{study}.zarr"),
            directory(STUDY_FOLDER / study),
        log:
            RESULTS / "logs" / f"{SETTINGS['study']}.{study}.log",
        benchmark:
            RESULTS / "logs" / f"{SETTINGS['study']}.{study}.tsv"
        conda:
            "../envs/dimtables.yaml"
        threads: workflow.cores
        resources:
            **SITE,
        params:
            study=study,
            settings=settings("study", "seed", "conditions", "samples"),
            library=LIBRARY,
            tables=tables_in_use,
        shell:
            "{resources.python:q} -m dimtables.study {params.study} {output:q}"
            " --settings {params.settings:q} --site {resources.site:q} --cores {threads} --log {log:q}"


rule studies:
    input:
        expand(STUDY_FOLDER / "{study}", study=STUDIES),
