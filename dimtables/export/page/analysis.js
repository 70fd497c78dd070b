// Parallel analysis: each eigenvalue against the same order in unrelated variables.

import { observedEigenvalues } from "./algebra.js";
import { nullLevels } from "./grid.js";
import { USE_PYTHON, whole } from "./words.js";

/** @import { Tables } from "./grid.js" */
/** @import { Reading, Settings } from "./reading.js" */
/**
 * @typedef {object} Analysis
 * @property {Reading} reading
 * @property {number[]} observed The eigenvalues that have a threshold.
 * @property {number[]} thresholds
 * @property {number} kept
 * @property {boolean} mayBeMore Whether the list or the tables ended before the count did.
 * @property {string[]} cautions
 */

// How far the grid may stray from the tables; a smaller gap decides nothing.
const GRID_ERROR = 0.001;
// The 95th percentile of a normal law lies so many standard deviations above its mean.
const NORMAL_95 = 1.645;

/** @param {Tables} tables @param {Reading} reading @param {Settings} settings
 * @returns {Promise<Analysis>} */
export async function analyse(tables, reading, settings) {
  const { n, p } = reading;
  const levels = await nullLevels(tables, settings.matrix, n, p);
  const { values, cautions } = reading.correlations
    ? observedEigenvalues(reading.correlations, settings.matrix)
    : { values: reading.eigenvalues ?? [], cautions: [] };
  const observed = values.slice(0, tables.orders);
  const thresholds = levels[settings.level].slice(0, observed.length);
  if (settings.matrix === "correlation" && n > p && values[p - 1] === 0 && !reading.rounding) {
    cautions.push(
      "A variable repeats or totals others, which distorts the count. Leave out any total score.",
    );
  }

  // The last eigenvalue is fixed by the rest, and a negative one is no factor.
  const positive = p - values.filter((value) => value <= 0).length;
  const most = Math.max(1, Math.min(Math.min(n - 1, p) - 1, positive));
  const gaps = observed.slice(0, most).map((value, at) => value - thresholds[at]);
  const failure = gaps.findIndex((gap, at) => gap <= 0 || observed[at] <= 0);
  const kept = failure < 0 ? gaps.length : failure;
  const mayBeMore = failure < 0 && kept < most;
  if (mayBeMore) {
    cautions.push(
      kept === tables.orders
        ? `All ${kept} eigenvalues that this page covers exceed chance. ${USE_PYTHON}`
        : "All the eigenvalues that you pasted exceed chance. Paste more of them.",
    );
  }

  // Half a standard deviation is about how far a threshold from 100 simulated data sets strays.
  const upper = levels[1 + tables.alphas.indexOf(0.05)];
  const close = gaps.slice(0, kept + 1).findIndex((gap, at) => {
    const deviation = (upper[at] - levels[0][at]) / NORMAL_95;
    return Math.abs(gap) < Math.max(deviation / 2, GRID_ERROR + reading.rounding);
  });
  if (close >= 0) {
    cautions.push(
      `A close call: eigenvalue ${close + 1} lies so near its threshold that another program ` +
        "may count otherwise.",
    );
  }
  if (settings.p !== undefined && settings.p !== p) {
    cautions.push(`There are ${whole(p)} variables, so the p that you typed was not used.`);
  }
  cautions.unshift(...reading.cautions);
  return { reading, observed, thresholds, kept, mayBeMore, cautions };
}
