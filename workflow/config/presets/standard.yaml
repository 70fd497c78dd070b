# The tables and the rule that ship with the package.
version: "2.0"
smooth: [correlation, covariance, reduced]
blocks: {seconds: 4, replicates: 50000}

grid:
  replicates: {correlation: 200000, covariance: 100000, reduced: 100000, loading: 10000}

nodes:
  correlation:
    - {sizes: [2, 3, 4, 5, 6], shapes: 32, replicates: 450000}
    - {sizes: [7, 8, 9, 10, 11, 12, 14], shapes: 18, replicates: 350000}
    - {sizes: [16, 19, 23, 28, 35], shapes: 12, replicates: 200000}
    - {sizes: [45, 60], shapes: 11, replicates: 120000}
    - {sizes: [80, 110], shapes: 9, replicates: 40000}
    - {sizes: [150, 200], shapes: 8, replicates: 16000}
    - {sizes: [280], shapes: 7, replicates: 8000}
  covariance:
    - {sizes: [2, 3, 4, 5, 6], shapes: 32, replicates: 300000}
    - {sizes: [7, 8, 9, 10, 12, 14, 17, 21, 27, 35, 46, 60], shapes: 12, replicates: 200000}
    - {sizes: [85, 120, 180, 280], shapes: 9, replicates: 40000}
  # The last orders of nearly square data change quickly with the size, so the sizes lie close.
  reduced:
    - {sizes: [2, 3, 4, 5, 6], shapes: 48, replicates: 400000}
    - {sizes: [7, 8, 9, 10, 11, 12, 13, 14], shapes: 36, replicates: 300000}
    - {sizes: [15, 16, 17, 18, 19, 20, 21, 22, 24, 26, 28, 30, 33], shapes: 24, replicates: 150000}
    - {sizes: [36, 40, 44, 49, 54, 60], shapes: 22, replicates: 80000}
    - {sizes: [70, 85, 105], shapes: 18, replicates: 20000}
    - {sizes: [140, 200], shapes: 16, replicates: 8000}
    - {sizes: [300], shapes: 16, replicates: 4000}
  loading:
    - {sizes: [2, 3, 4, 5, 6], shapes: 28, replicates: 50000}
    - {sizes: [7, 8, 10, 12], shapes: 14, replicates: 20000}
    - {sizes: [15, 20, 28, 40, 60], shapes: 9, replicates: 5000}
    - {sizes: [100, 160], shapes: 7, replicates: 1000}

validation:
  bands:
    - {sizes: [3, 60], shapes: 36, replicates: 30000, statistics: [loading]}
    - {sizes: [3, 60], shapes: 18, replicates: 30000, statistics: &eigenvalues [correlation, covariance, reduced]}
    - {sizes: [61, 160], shapes: 6, replicates: 4000}
    - {sizes: [210, 280], shapes: 3, replicates: 2000}
    - {sizes: [3, 13], shapes: 42, replicates: 800000, draws: sampler, statistics: *eigenvalues}
    - {sizes: [14, 60], shapes: 42, replicates: 300000, draws: sampler, statistics: *eigenvalues}
    - {sizes: [61, 140], shapes: 12, replicates: 50000, draws: sampler, statistics: *eigenvalues}
    - {sizes: [141, 280], shapes: 6, replicates: 20000, draws: sampler, statistics: *eigenvalues}
    - {sizes: [281, 420], shapes: 3, replicates: 10000, draws: sampler, statistics: *eigenvalues}
    - {sizes: [500, 1000], shapes: 3, replicates: 20000, draws: sampler, statistics: [covariance]}
    - {sizes: [500, 560], shapes: 1, replicates: 6000, draws: sampler, statistics: [correlation]}
  promise:
    worth: {correlation: [400000, 80000], covariance: [200000, 50000], reduced: [200000, 5000], loading: [100000, 50000]}
    first_worth: {correlation: [200000, 10000]}
    tail_error: 0.01
    coverage: 0.9

with_noise:
  noise: {replicates: 100000, spacing: {n: 1.2}, validation: {shapes: 20, replicates: 60000}}
  validation:
    promise:
      worth: {correlation: &worth [20000, 20000], covariance: *worth, reduced: *worth, loading: *worth}
      tail_error: 0.005
      coverage: 0.85

training:
  version: "0.2"
  samples: {fit: 160000, tuning: 8000, validation: 20000}
  units: 96
  epochs: 16
  fits: 6
training_promise: {right: 0.8, high: 0.98, calibration: 0.03}
