rule export:
    """Write this build's tables, once validated, as a page, an R package and a CSV file."""
    input:
        store=rules.tables.output,
        validated=rules.validate.output,
    output:
        directory(RESULTS / f"{NAME}.export"),
    log:
        RESULTS / "logs" / f"{NAME}.export.log",
    benchmark:
        RESULTS / "logs" / f"{NAME}.export.tsv"
    conda:
        "../envs/dimtables.yaml"
    resources:
        **SITE,
    params:
        library=LIBRARY,
    shell:
        "{resources.python:q} -m dimtables export {output:q} --tables {input.store:q}"
        " 2>&1 | tee {log:q}"
