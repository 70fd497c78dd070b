// Reading a correlation or covariance matrix: whole, or either triangle with the diagonal.

import { unitDiagonal } from "./algebra.js";
import { decimalNotes, isNumber, toNumber } from "./cells.js";
import { InputError } from "./words.js";

/** @import { Row } from "./cells.js" */
/** @import { Reading, Settings } from "./reading.js" */
/** @typedef {{cells: string[], values: number[][]}} PastedMatrix */

// A printed matrix may differ from its transpose, or its diagonal from 1, by this much.
const PRINTED_ERROR = 0.0051;

/** The symmetric matrix that the rows hold, if they do. Names around it are passed over.
 * @param {Row[]} rows @returns {PastedMatrix | undefined} */
export function findMatrix(rows) {
  const numeric = rows
    .map((row) => row.cells.map((cell) => cell.replace(/\*+$/, "")).filter(isNumber))
    .filter((cells) => cells.length);
  const p = numeric.length;
  /** @type {(i: number, j: number) => string} */
  let cell;
  if (p < 2) return undefined;
  if (numeric.every((cells) => cells.length === p)) {
    cell = (i, j) => numeric[i][j];
  } else if (numeric.every((cells, i) => cells.length === i + 1)) {
    cell = (i, j) => numeric[Math.max(i, j)][Math.min(i, j)];
  } else if (numeric.every((cells, i) => cells.length === p - i)) {
    cell = (i, j) => numeric[Math.min(i, j)][Math.abs(i - j)];
  } else {
    return undefined;
  }
  const given = numeric.map((_, i) => numeric.map((_, j) => toNumber(cell(i, j))));
  const values = given.map((row, i) => row.map((value, j) => (value + given[j][i]) / 2));
  const isSymmetric = given.every((row, i) =>
    row.every((value, j) => {
      const scale = Math.sqrt(Math.abs(given[i][i] * given[j][j]));
      return Math.abs(value - given[j][i]) <= PRINTED_ERROR * scale;
    }),
  );
  return isSymmetric ? { cells: numeric.flat(), values } : undefined;
}

/** @param {PastedMatrix} matrix @param {Settings} settings @returns {Reading} */
export function readMatrix({ cells, values }, { n }) {
  const p = values.length;
  const notes = decimalNotes(cells);
  const diagonal = values.map((row, i) => row[i]);
  const isCovariance = diagonal.some((value) => Math.abs(value - 1) > PRINTED_ERROR);
  const correlations = unitDiagonal(values);
  const isPossible = correlations.flat().every((value) => Math.abs(value) <= 1 + PRINTED_ERROR);
  if (!isPossible || Math.min(...diagonal) <= 0) {
    throw new InputError(
      "This matrix gives a correlation beyond −1 or 1. Check it for a typing error, and that " +
        "its diagonal of ones is there.",
    );
  }
  if (isCovariance && Math.max(...diagonal) < 1 && cells.length < p * p) {
    throw new InputError(
      "This triangle has no ones on its diagonal. Add them; or, for covariances, paste the " +
        "whole matrix.",
    );
  }
  if (n === undefined) {
    throw new InputError(`Read a matrix of ${p} variables. Now type the number of observations.`);
  }
  notes.unshift(`Read a matrix of ${p} variables, which was taken to hold Pearson correlations.`);
  const cautions = [];
  if (n <= p) cautions.push(`n = ${n} does not exceed the ${p} variables. Check that it is right.`);
  if (isCovariance) {
    cautions.push(
      "The diagonal is not 1, so the matrix was taken for covariances and turned into " +
        "correlations.",
    );
  }
  return { n, p, correlations, rounding: 0, notes, cautions };
}
