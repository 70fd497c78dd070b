// Reading a list of eigenvalues, or a table of them such as SPSS's "Total Variance Explained".

import { sum } from "./algebra.js";
import { decimalNotes, isNumber, isText, roundingOf, toNumber } from "./cells.js";
import { InputError, plural, quoted, whole } from "./words.js";

/** @import { Row } from "./cells.js" */
/** @import { Reading, Settings } from "./reading.js" */
/** @typedef {{cells: string[], source: string, totalVariance?: number}} EigenvalueList */

// Percentages that were printed to one decimal still add up to within this.
const PERCENT_ROUNDING = 0.16;
// A list counts as whole if its sum is its length within rounding, and within this share.
const SUM_SHARE = 0.01;
// Even unrounded eigenvalues add up only to within this.
const LEAST_ROUNDING = 1e-6;
// No list is longer than this, so more numbers than this are data.
const LONGEST_LIST = 5000;

/** The eigenvalues among the rows, if that is what they hold.
 * @param {Row[]} rows @returns {EigenvalueList | undefined} */
export function findEigenvalues(rows) {
  const numeric = rows.map((row) => row.cells.filter(isNumber)).filter((cells) => cells.length);
  if (!numeric.length || sum(numeric.map((cells) => cells.length)) > LONGEST_LIST) return undefined;
  const isNumbered = numeric.every((cells, at) => cells.length > 1 && Number(cells[0]) === at + 1);
  const table = varianceTable(numeric.map((cells) => cells.slice(1))) ?? varianceTable(numeric);
  if (table) return table;
  const hasOrders = isNumbered && numeric.length > 1 && numeric.every(({ length }) => length === 2);
  const cells = hasOrders ? numeric.map((cells) => cells[1]) : numeric.flat();
  const falls = isDescending(cells) ? cells : cells.toReversed();
  if (!isDescending(falls)) return undefined;
  refuseStrayText(rows);
  return { cells: falls, source: hasOrders ? "a numbered list" : "a list" };
}

/** @param {string[]} cells */
function isDescending(cells) {
  return cells.every((cell, at) => at === 0 || toNumber(cell) <= toNumber(cells[at - 1]));
}

/** A mistyped eigenvalue, or a number in a title, would move the later ones to other orders.
 * @param {Row[]} rows */
function refuseStrayText(rows) {
  for (const { line, cells } of rows) {
    const stray = cells.find((cell) => isText(cell) && /^[^a-z]*\d|^\w?[.,]\d/i.test(cell));
    if (stray) throw new InputError(`Line ${line} has ${quoted(stray)}, which is not a number.`);
  }
  const numeric = rows.filter((row) => row.cells.some(isNumber));
  const labels = numeric.map((row) => row.cells.filter(isText).join(" ").replace(/\d/g, ""));
  if (new Set(labels).size > 1) {
    const { line } = numeric[labels.findIndex((label) => label !== "")];
    throw new InputError(`Line ${line} has both words and numbers. Paste only the eigenvalues.`);
  }
}

/** Known in any language by its columns: the eigenvalue, its percentage, and their running sum.
 * @param {string[][]} numeric @returns {EigenvalueList | undefined} */
function varianceTable(numeric) {
  if (numeric.length < 2) return undefined;
  let before = 0;
  for (const cells of numeric) {
    const [, percent, cumulative] = cells.map(toNumber);
    const addsUp = Math.abs(before + percent - cumulative) <= PERCENT_ROUNDING;
    if (!addsUp || cumulative > 100 + PERCENT_ROUNDING) return undefined;
    before = cumulative;
  }
  const cells = numeric.map((cells) => cells[0]);
  const [first, percent] = numeric[0].map(toNumber);
  if (!isDescending(cells) || !(percent > 0)) return undefined;
  const source = "the first “Total” column of a table of variance explained";
  return { cells, source, totalVariance: (100 * first) / percent };
}

/** @param {EigenvalueList} list @param {Settings} settings @returns {Reading} */
export function readEigenvalues(list, settings) {
  const { n, matrix } = settings;
  const notes = decimalNotes(list.cells);
  const values = list.cells.map(toNumber);
  const rounding = Math.max(roundingOf(list.cells), LEAST_ROUNDING);
  if (n === undefined) {
    throw new InputError(
      `Read ${plural(values.length, "eigenvalue")}. Now type the number of observations, n.`,
    );
  }
  const p = matrix === "reduced"
    ? variablesOfReduced(values, rounding, settings.p)
    : variablesOfCorrelations(values, rounding, n, settings.p, list.totalVariance);
  if (values.length > p) {
    throw new InputError(`There are ${values.length} eigenvalues, but p = ${p}. Correct p.`);
  }
  const what = values.length < p ? `the first ${values.length} of ${whole(p)}` : `all ${p}`;
  const assumption = matrix === "reduced"
    ? "They were taken to be of a matrix with squared multiple correlations on its diagonal. " +
      "Eigenvalues after iterated extraction would not fit these thresholds."
    : "They were taken to be of Pearson correlations.";
  notes.unshift(`Read ${what} eigenvalues from ${list.source}. ${assumption}`);
  return { n, p, eigenvalues: values, rounding, notes, cautions: [] };
}

/** @param {number[]} values @param {number} rounding @param {number | undefined} p */
function variablesOfReduced(values, rounding, p) {
  if (values[values.length - 1] >= -rounding) {
    throw new InputError(
      "None of these eigenvalues is negative, so they look like those of principal components, " +
        "as SPSS's “Initial Eigenvalues” always are. Choose principal components, or paste the " +
        "data, the correlation matrix or the whole list with its negative values.",
    );
  }
  if (p === undefined) throw new InputError("Now type the number of variables, p.");
  return p;
}

/** The eigenvalues of p correlated variables add up to p, which checks both them and p.
 * @param {number[]} values @param {number} rounding @param {number} n
 * @param {number | undefined} typed @param {number | undefined} totalVariance */
function variablesOfCorrelations(values, rounding, n, typed, totalVariance) {
  const count = values.length;
  const last = values[count - 1];
  const total = sum(values);
  const slack = count * rounding;
  const addUp = `These ${count} eigenvalues add up to ${total.toFixed(2)}`;
  const covariances = "Eigenvalues of a covariance matrix cannot be used here; paste the data.";
  if (last < -rounding) {
    throw new InputError(
      `A correlation matrix has no negative eigenvalue such as ${last}. If its diagonal held ` +
        "squared multiple correlations, choose common factors.",
    );
  }
  if (values.filter((value) => value > rounding).length > n - 1) {
    throw new InputError(
      `${plural(n, "observation")} give at most ${n - 1} eigenvalues above 0. Check n.`,
    );
  }
  if (typed === undefined) {
    if (Math.abs(total - count) <= Math.min(slack, SUM_SHARE * count)) return count;
    throw new InputError(
      `${addUp}, not ${count}. If they are only the first ones, type the number of variables, ` +
        `p. ${covariances}`,
    );
  }
  const mostUnlisted = Math.max(Math.min(n - 1, typed) - count, 0) * (last + rounding);
  if (count <= typed && (total > typed + slack || total + mostUnlisted < typed - slack)) {
    throw new InputError(
      `${addUp}, which does not fit p = ${whole(typed)}. Check p, and that none is missing. ` +
        covariances,
    );
  }
  if (totalVariance && Math.abs(totalVariance / typed - 1) > SUM_SHARE + rounding / values[0]) {
    throw new InputError(
      `The table's percentages imply ${Math.round(totalVariance)} variables, but p = ` +
        `${whole(typed)}. Check p. ${covariances}`,
    );
  }
  return typed;
}
