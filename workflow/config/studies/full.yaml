# Every condition; about 55 minutes on two cores. The reports in docs/studies come from this.
conditions: 0
samples: {instant: 20, revised: 4, comparison: 1, rule: 30, nest: 2, fields: 6, questionnaires: 500, designs: 150, spiked: 300, minor: 50, quantiles: 10000, alarms: 1000, permuted: 50, polychoric: 5000, spearman: 10000, long: 3000, coverage: 120, options: 120, resampled: 40}
