name: format1
grid: {n: [20], p: [3], k: [1, 2], replicates: {correlation: 2000, covariance: 2000, reduced: 2000, loading: 1000}}
nodes:
  correlation: &tiny [{sizes: [2, 3, 4], shapes: 3, replicates: 2000}]
  covariance: *tiny
  reduced: *tiny
  loading: *tiny
tracy_widom: {steps: 2}
