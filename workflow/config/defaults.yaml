# Settings that all presets share. A preset, then --configfile, then --config override them.
results: results
version: "1.0"
seed: 19920509
statistics: [correlation, covariance, reduced, loading]
smooth: []

# The dense grid: the sizes of Buja and Eyuboglu's appendix.
grid:
  n: [20, 30, 40, 50, 75, 100, 200]
  p: [5, 7, 10, 15, 20, 30, 50]
  k: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
  alpha: [0.5, 0.1, 0.05, 0.01]

tracy_widom:
  steps: 16

# Independent normal variables. A config with a noise of its own is laid over with_noise too.
noise: null
with_noise:
  statistics: [correlation, reduced, loading]
  grid: {n: [], p: []}

training:
  version: custom
  mix: {noise: 5, textbook: 25, scales: 36, facets: 15, battery: 13, components: 6}

# What corrects a trained network's probabilities for real questionnaires. benchmarks/calibration.py
# finds these weights, and dimtables/rules/v0_3/calibration.py names their terms.
calibration:
  headline: [-0.86, 0.63, 1.36]
  rivals: [0.36, -1.05, -1.92]

cluster:
  kind: local
  workers: 0
  patience: 3600
  pace: 20
  dashboard: null
  cores: 1
  memory: 2GB
  walltime: "01:00:00"
  queue: null
  account: null
  interface: null
  host: null
  python: null
  directives: []
  prologue: []
  address: null
  tls: null

package:
  store: null
  name: null
  version: null
  authors: null
  license: null
  license_file: null
