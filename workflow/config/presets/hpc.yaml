# For a cluster: about twenty times the replicates of `standard`, and nodes up to size 1,000.
# `dimtables build --preset hpc --plan` states its cost.
smooth: [correlation, covariance, reduced]
blocks: {seconds: 120, replicates: 500000}

grid:
  n: [20, 30, 40, 50, 75, 100, 150, 200, 300, 500, 1000, 2000]
  p: [5, 7, 10, 15, 20, 25, 30, 40, 50, 75, 100]
  alpha: [0.5, 0.1, 0.05, 0.025, 0.01, 0.005, 0.001]
  replicates: {correlation: 5000000, covariance: 5000000, reduced: 5000000, loading: 200000}

nodes:
  correlation: &eigenvalues
    - {sizes: [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14], shapes: 40, replicates: 10000000}
    - {sizes: [16, 18, 21, 24, 28, 33, 40, 49, 60], shapes: 24, replicates: 5000000}
    - {sizes: [75, 95, 120, 155, 200], shapes: 16, replicates: 1000000}
    - {sizes: [280, 400, 630, 1000], shapes: 14, replicates: 100000}
  covariance: *eigenvalues
  reduced:
    - {sizes: [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14], shapes: 40, replicates: 10000000}
    - {sizes: [15, 16, 17, 18, 19, 20, 21, 22, 24, 26, 28, 30, 33, 36, 40, 44, 49, 54, 60], shapes: 24, replicates: 5000000}
    - {sizes: [75, 95, 120, 155, 200], shapes: 16, replicates: 1000000}
    - {sizes: [280, 400, 630, 1000], shapes: 14, replicates: 100000}
  loading:
    - {sizes: [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14], shapes: 40, replicates: 2000000}
    - {sizes: [16, 18, 21, 24, 28, 33, 40, 49, 60], shapes: 24, replicates: 200000}
    - {sizes: [85, 130, 200, 400], shapes: 14, replicates: 20000}

validation:
  bands:
    - {sizes: [3, 60], shapes: 120, replicates: 1000000}
    - {sizes: [61, 400], shapes: 36, replicates: 100000}
    - {sizes: [401, 1000], shapes: 6, replicates: 20000}
    - {sizes: [3, 60], shapes: 120, replicates: 5000000, draws: sampler, statistics: &checked [correlation, covariance, reduced]}
    - {sizes: [61, 400], shapes: 36, replicates: 500000, draws: sampler, statistics: *checked}
  promise:
    worth: {correlation: [500000, 100000], covariance: [200000, 50000], reduced: [200000, 10000], loading: [200000, 50000]}
    tail_error: 0.005
    coverage: 0.9

with_noise:
  noise: {replicates: 2000000, spacing: {n: 1.1}, validation: {shapes: 60, replicates: 500000}}
  validation:
    promise:
      worth: {correlation: &worth [100000, 100000], covariance: *worth, reduced: *worth, loading: *worth}
      tail_error: 0.003
      coverage: 0.85

training:
  samples: {fit: 1000000, tuning: 50000, validation: 100000}
  units: 128
  epochs: 12
  fits: 8
training_promise: {right: 0.8, high: 0.98, calibration: 0.03}
