# snakemake --profile workflow/profiles/slurm --config preset=hpc
# Snakemake itself submits nothing: its rules run here and drive Dask workers in SLURM jobs.
cores: 1
configfile: site.yaml
