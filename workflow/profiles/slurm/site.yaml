# Your site's settings. docs/clusters.md describes each key.
cluster:
  kind: slurm
  workers: 100
  cores: 1
  memory: 2GB
  walltime: "02:00:00"
  patience: 86400
  queue: null
  account: null
  interface: null
  prologue: []
