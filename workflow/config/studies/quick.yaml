# Seconds for each study: for trying the workflow, not for drawing conclusions.
conditions: 8
samples: {instant: 2, revised: 1, comparison: 1, rule: 10, nest: 1, fields: 2, questionnaires: 10, designs: 2, spiked: 10, minor: 5, quantiles: 200, alarms: 50, permuted: 5, polychoric: 20, spearman: 20, long: 2, coverage: 3, options: 3, resampled: 2}
