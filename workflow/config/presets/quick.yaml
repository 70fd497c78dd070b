# About a minute on two cores: for trying the workflow, not for research.
blocks: {seconds: 0.5, replicates: 2000}

grid:
  n: [20, 50, 100, 200]
  p: [5, 10, 20]
  replicates: {correlation: 4000, covariance: 4000, reduced: 4000, loading: 1000}

nodes:
  correlation: &eigenvalues
    - {sizes: [2, 3, 4, 5, 6, 8], shapes: 10, replicates: 8000}
    - {sizes: [11, 16, 24], shapes: 6, replicates: 4000}
  covariance: *eigenvalues
  reduced: *eigenvalues
  loading:
    - {sizes: [2, 3, 4, 5, 6, 8], shapes: 10, replicates: 4000}
    - {sizes: [11, 16, 24], shapes: 6, replicates: 1000}

tracy_widom:
  steps: 4

validation:
  bands:
    - {sizes: [3, 30], shapes: 9, replicates: 6000}
  promise:
    worth: {correlation: [2000, 1000], covariance: [2000, 1000], reduced: [2000, 1000], loading: [2000, 1000]}
    tail_error: 0.02
    coverage: 0.8

with_noise:
  noise: {replicates: 12000, spacing: {n: 1.25}, validation: {shapes: 6, replicates: 8000}}
  validation:
    promise:
      worth: {correlation: &worth [3000, 3000], covariance: *worth, reduced: *worth, loading: *worth}
      tail_error: 0.01
      coverage: 0.8

training:
  samples: {fit: 1500, tuning: 300, validation: 300}
  units: 24
  epochs: 40
  fits: 2
training_promise: {right: 0.6, high: 0.85, calibration: 0.1}
