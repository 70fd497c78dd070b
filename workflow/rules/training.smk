rule fit_rule:
    """Simulate factor models on the cluster, fit the network to them, and store it."""
    output:
        directory(RESULTS / f"{NAME}.rule.zarr"),
    log:
        RESULTS / "logs" / f"{NAME}.fit_rule.log",
    benchmark:
        RESULTS / "logs" / f"{NAME}.fit_rule.tsv"
    conda:
        "../envs/dimtables.yaml"
    threads: workflow.cores
    resources:
        **SITE,
    params:
        settings=settings("name", "seed", "training", "calibration"),
        library=TRAINING_LIBRARY,
    shell:
        "{resources.python:q} -m dimtables.precompute train {output:q}"
        " --settings {params.settings:q} --site {resources.site:q} --cores {threads} --log {log:q}"


rule train:
    """Fit the rule and try it on fresh samples. The report is no output, so it survives a failure."""
    input:
        rules.fit_rule.output,
    output:
        touch(RESULTS / f"{NAME}.rule.validated"),
    log:
        RESULTS / "logs" / f"{NAME}.train.log",
    benchmark:
        RESULTS / "logs" / f"{NAME}.train.tsv"
    conda:
        "../envs/dimtables.yaml"
    threads: workflow.cores
    resources:
        **SITE,
    params:
        settings=settings("seed", "training", "training_promise"),
        report=lambda wildcards, output: Path(output[0]).with_suffix(".validation"),
    shell:
        "{resources.python:q} -m dimtables.precompute validate_rule {input:q} {params.report:q}"
        " --settings {params.settings:q} --site {resources.site:q} --cores {threads} --log {log:q}"
