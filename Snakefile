# Build, validate and pack the null tables, train the rule, and run the studies.
# docs/clusters.md is the guide.

from snakemake.utils import min_version

min_version("9.0")


include: "workflow/rules/common.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/training.smk"
include: "workflow/rules/studies.smk"


rule all:
    default_target: True
    input:
        rules.validate.output,
        [] if SETTINGS["noise"] else rules.appendix.output,
