// Telling what was pasted, and having it read.

import { isNumber, splitRows } from "./cells.js";
import { dataTable, readData } from "./data.js";
import { findEigenvalues, readEigenvalues } from "./eigenvalues.js";
import { findMatrix, readMatrix } from "./matrix.js";
import { InputError } from "./words.js";

/** @import { Column } from "./data.js" */
/**
 * @typedef {object} Settings
 * @property {number | undefined} n
 * @property {number | undefined} p
 * @property {string} matrix "correlation" or "reduced".
 * @property {number} level 0 for the mean, and from 1 each alpha of the tables.
 * @property {string} kind "auto", "eigenvalues", "matrix" or "data".
 * @property {string[]} missingCodes
 * @property {Map<number, boolean>} chosen The columns that the user ticked or unticked.
 */
/**
 * @typedef {object} Reading It has either eigenvalues or correlations.
 * @property {number} n
 * @property {number} p
 * @property {number[]} [eigenvalues]
 * @property {number[][]} [correlations]
 * @property {number} rounding How far rounding may have moved an eigenvalue.
 * @property {boolean} [isPairwise]
 * @property {string[]} notes
 * @property {string[]} cautions
 */

// SPSS adds these rows to its table when it analyses covariances.
const RESCALED = /^Rescaled$/i;

/** The columns come apart from the reading, so that a faulty one can be unticked.
 * @param {string} text @param {Settings} settings
 * @returns {{columns: Column[], read: () => Reading}} */
export function recognise(text, settings) {
  const { kind } = settings;
  const rows = splitRows(text);
  if (!rows.some((row) => row.cells.some(isNumber))) {
    throw new InputError(
      "There are no numbers in what you pasted. Turn answers in words into numbers first.",
    );
  }
  if (kind !== "data" && rows.some((row) => RESCALED.test(row.cells[0]))) {
    throw new InputError(
      "This table is of a covariance matrix. In SPSS, choose “Correlation matrix” under " +
        "Extraction and paste the new table, or paste the data.",
    );
  }
  if (kind === "auto" || kind === "matrix") {
    const matrix = findMatrix(rows);
    if (matrix && (kind === "matrix" || matrix.values[0][0] === 1 || !findEigenvalues(rows))) {
      return { columns: [], read: () => readMatrix(matrix, settings) };
    }
  }
  if (kind === "auto" || kind === "eigenvalues") {
    const list = findEigenvalues(rows);
    if (list) return { columns: [], read: () => readEigenvalues(list, settings) };
  }
  if (kind === "matrix") {
    throw new InputError("This is not a symmetric matrix, nor a triangle with its diagonal.");
  }
  if (kind === "eigenvalues" || rows.some((row) => row.cells[0] === "Total Variance Explained")) {
    throw new InputError(
      "These are neither eigenvalues in order nor a whole table of variance explained. Paste " +
        "just the eigenvalues, largest first; in SPSS they are the first column “Total”.",
    );
  }
  const table = dataTable(rows, settings);
  return { columns: table.columns, read: () => readData(table, settings) };
}
