# A build of a few seconds, in enough jobs to be interrupted.
name: tiny
statistics: [correlation]
smooth: [correlation]
blocks: {seconds: 0.05, replicates: 2000}
grid: {n: [12, 30], p: [4], replicates: {correlation: 2000}}
nodes:
  correlation: [{sizes: [2, 3, 4, 6], shapes: 4, replicates: 6000}]
tracy_widom: {steps: 2}
validation:
  bands:
    - {sizes: [3, 6], shapes: 3, replicates: 4000}
    - {sizes: [3, 6], shapes: 3, replicates: 8000, draws: sampler}
  promise: {worth: {correlation: [500, 500]}, tail_error: 0.05, coverage: 0.5}
