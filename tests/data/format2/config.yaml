name: format2
statistics: [correlation, loading]
noise: {function: "never_imported:draw", n: [30, 60], p: [3, 4], replicates: 8000, spacing: {n: 1.5}}
grid: {n: [50], p: [4], k: [1, 2], replicates: {correlation: 8000, loading: 2000}}
