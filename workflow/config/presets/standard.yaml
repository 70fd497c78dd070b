# The tables and the rule that ship with the package.
blocks: {seconds: 4, replicates: 50000}

grid:
  replicates: {correlation: 50000, covariance: 50000, reduced: 20000, loading: 10000}

nodes:
  correlation:
    - {sizes: [2, 3, 4, 5, 6], shapes: 28, replicates: 150000}
    - {sizes: [7, 8, 9, 10, 12], shapes: 14, replicates: 100000}
    - {sizes: [14, 17, 21, 27, 35], shapes: 8, replicates: 60000}
    - {sizes: [46, 60], shapes: 7, replicates: 40000}
    - {sizes: [100, 160], shapes: 6, replicates: 10000}
  covariance:
    - {sizes: [2, 3, 4, 5, 6], shapes: 20, replicates: 100000}
    - {sizes: [8, 10, 13, 18, 26, 40, 60], shapes: 8, replicates: 50000}
    - {sizes: [100, 160], shapes: 6, replicates: 20000}
  reduced:
    - {sizes: [2, 3, 4, 5, 6], shapes: 32, replicates: 100000}
    - {sizes: [7, 8, 9, 10, 11, 12, 14], shapes: 22, replicates: 50000}
    - {sizes: [17, 21, 27, 35, 46, 60], shapes: 16, replicates: 20000}
    - {sizes: [85, 130, 200], shapes: 14, replicates: 6000}
  loading:
    - {sizes: [2, 3, 4, 5, 6], shapes: 28, replicates: 50000}
    - {sizes: [7, 8, 10, 12], shapes: 14, replicates: 20000}
    - {sizes: [15, 20, 28, 40, 60], shapes: 9, replicates: 5000}
    - {sizes: [100, 160], shapes: 7, replicates: 1000}

validation:
  bands:
    - {sizes: [3, 60], shapes: 36, replicates: 30000}
    - {sizes: [61, 160], shapes: 6, replicates: 4000}
    - {sizes: [210, 280], shapes: 3, replicates: 2000}
  promise:
    worth: {correlation: [50000, 10000], covariance: [20000, 5000], reduced: [20000, 5000], loading: [20000, 5000]}
    tail_error: 0.01
    coverage: 0.9

training:
  version: "0.2"
  samples: {fit: 160000, tuning: 8000, validation: 20000}
  units: 96
  epochs: 16
  fits: 6
training_promise: {right: 0.8, high: 0.98, calibration: 0.03}
