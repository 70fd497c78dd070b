rule plan:
    """Show the tasks, core-hours and store size, and compute nothing."""
    log:
        RESULTS / "logs" / f"{NAME}.plan.log",
    conda:
        "../envs/dimtables.yaml"
    threads: workflow.cores
    resources:
        **SITE,
    params:
        settings=settings(*BUILD_KEYS),
    shell:
        "{resources.python:q} -m dimtables.precompute plan"
        " --settings {params.settings:q} --site {resources.site:q} --cores {threads} --log {log:q}"


rule tables:
    """Simulate on the cluster and assemble the store. Checkpoints are no output, so they survive."""
    output:
        directory(RESULTS / f"{NAME}.zarr"),
    log:
        RESULTS / "logs" / f"{NAME}.tables.log",
    benchmark:
        RESULTS / "logs" / f"{NAME}.tables.tsv"
    conda:
        "../envs/dimtables.yaml"
    threads: workflow.cores
    resources:
        **SITE,
    params:
        settings=settings(*BUILD_KEYS),
        library=LIBRARY,
        noise=noise_in_use,
    shell:
        "{resources.python:q} -m dimtables.precompute tables {output:q}"
        " --settings {params.settings:q} --site {resources.site:q} --cores {threads} --log {log:q}"


rule validate:
    """Compare the store with brute force. The report is no output, so it survives a failure."""
    input:
        rules.tables.output,
    output:
        touch(RESULTS / f"{NAME}.validated"),
    log:
        RESULTS / "logs" / f"{NAME}.validate.log",
    benchmark:
        RESULTS / "logs" / f"{NAME}.validate.tsv"
    conda:
        "../envs/dimtables.yaml"
    threads: workflow.cores
    resources:
        **SITE,
    params:
        settings=settings(*BUILD_KEYS),
        report=lambda wildcards, output: Path(output[0]).with_suffix(".validation"),
    shell:
        "{resources.python:q} -m dimtables.precompute validate {input:q} {params.report:q}"
        " --settings {params.settings:q} --site {resources.site:q} --cores {threads} --log {log:q}"


rule appendix:
    """Write the Buja–Eyuboglu appendix anew, beside the published cells."""
    input:
        rules.tables.output,
        WORKFLOW / "resources" / "buja_eyuboglu_1992.csv",
    output:
        directory(RESULTS / f"{NAME}.appendix"),
    log:
        RESULTS / "logs" / f"{NAME}.appendix.log",
    benchmark:
        RESULTS / "logs" / f"{NAME}.appendix.tsv"
    conda:
        "../envs/dimtables.yaml"
    resources:
        **SITE,
    params:
        library=LIBRARY,
    shell:
        "{resources.python:q} -m dimtables.precompute appendix {input:q} {output:q}"
        " --site {resources.site:q} --log {log:q}"


rule package:
    """Pack a store as a data wheel: package.store, or else this build's once it is validated."""
    input:
        store=SETTINGS["package"]["store"] or rules.tables.output,
        validated=[] if SETTINGS["package"]["store"] else rules.validate.output,
    log:
        RESULTS / "logs" / f"{NAME}.package.log",
    conda:
        "../envs/dimtables.yaml"
    resources:
        **SITE,
    params:
        settings=settings("package"),
    shell:
        "{resources.python:q} -m dimtables.precompute package {input.store:q}"
        " --settings {params.settings:q} --site {resources.site:q} --log {log:q}"
