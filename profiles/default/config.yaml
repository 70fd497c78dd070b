# Snakemake reads this by itself. Every result is written atomically, so a run that was killed
# needs neither unlocking nor cleaning: the same command carries on.
nolock: true
rerun-incomplete: true
