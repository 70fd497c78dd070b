# An environment from which to run the workflow with conda. Create it in the checkout's root:
#   conda env create -f workflow/envs/dimtables.yaml && conda run -n dimtables pip install ".[workflow]"
# The rules use the interpreter that runs Snakemake, so --use-conda is not needed.
name: dimtables
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
