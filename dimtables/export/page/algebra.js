// The eigenvalues of a correlation matrix, or of its reduced matrix.

import { InputError } from "./words.js";

// Eigenvalues within this of zero are zero.
const TOLERANCE = 1e-9;
const SMOOTHED_FLOOR = 1e-6;
// Jacobi's method takes about ten sweeps to bring all that is off the diagonal below this.
const NEGLIGIBLE = 1e-13;
const MOST_SWEEPS = 100;

/** @param {number[]} values */
export function sum(values) {
  return values.reduce((total, value) => total + value, 0);
}

/** The eigenvalues, largest first, and any caution about them.
 * @param {number[][]} correlations @param {string} matrix */
export function observedEigenvalues(correlations, matrix) {
  const axes = principalAxes(correlations);
  const smallest = Math.min(...axes.values);
  const cautions = [];
  let values = axes.values;
  if (matrix === "reduced") {
    if (smallest <= TOLERANCE) {
      throw new InputError(
        "Common factors need the inverse of the correlation matrix, which this one lacks. Leave " +
          "out any column that repeats or totals others, or choose principal components.",
      );
    }
    const inverse = rebuilt(axes.vectors, values.map((value) => 1 / value));
    const reduced = correlations.map((row, i) => row.with(i, 1 - 1 / inverse[i][i]));
    values = principalAxes(reduced).values;
  } else if (smallest < -TOLERANCE) {
    const raised = rebuilt(axes.vectors, values.map((value) => Math.max(value, SMOOTHED_FLOOR)));
    values = principalAxes(unitDiagonal(raised)).values;
    cautions.push(
      `The correlations contradict each other (smallest eigenvalue ${smallest.toPrecision(2)}), ` +
        "as can happen with missing values or rounding, so the matrix was smoothed.",
    );
  }
  values = values.map((value) => (Math.abs(value) <= TOLERANCE ? 0 : value));
  return { values: values.sort((a, b) => b - a), cautions };
}

/** @param {number[][]} covariances */
export function unitDiagonal(covariances) {
  return covariances.map((row, i) =>
    row.map((value, j) => value / Math.sqrt(covariances[i][i] * covariances[j][j])),
  );
}

/** The symmetric matrix that has these eigenvectors and eigenvalues.
 * @param {Float64Array[]} vectors @param {number[]} values */
function rebuilt(vectors, values) {
  return values.map((_, i) =>
    values.map((_, j) => values.reduce((t, v, k) => t + v * vectors[k][i] * vectors[k][j], 0)),
  );
}

/** The cyclic Jacobi method. The eigenvectors are rows, and the order is arbitrary.
 * @param {number[][]} symmetric */
function principalAxes(symmetric) {
  const rows = symmetric.map((row) => Float64Array.from(row));
  const vectors = rows.map((row, i) => row.map((_, j) => Number(i === j)));
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    let isDiagonal = true;
    for (let i = 0; i < rows.length; i++) {
      for (let j = 0; j < i; j++) {
        if (Math.abs(rows[i][j]) < NEGLIGIBLE) continue;
        annihilate(rows, vectors, i, j);
        isDiagonal = false;
      }
    }
    if (isDiagonal) return { values: rows.map((row, i) => row[i]), vectors };
  }
  throw new InputError("The eigenvalues of this matrix cannot be computed. Check its numbers.");
}

/** Rotate the plane (i, j) so that the entry (i, j) becomes 0.
 * @param {Float64Array[]} rows @param {Float64Array[]} vectors
 * @param {number} i @param {number} j */
function annihilate(rows, vectors, i, j) {
  const angle = Math.atan((2 * rows[i][j]) / (rows[j][j] - rows[i][i])) / 2;
  const shift = Math.tan(angle) * rows[i][j];
  const diagonal = [rows[i][i] - shift, rows[j][j] + shift];
  rotate(rows[i], rows[j], angle);
  rotate(vectors[i], vectors[j], angle);
  [rows[i][i], rows[j][j]] = diagonal;
  rows[i][j] = rows[j][i] = 0;
  for (let k = 0; k < rows.length; k++) {
    rows[k][i] = rows[i][k];
    rows[k][j] = rows[j][k];
  }
}

/** @param {Float64Array} first @param {Float64Array} second @param {number} angle */
function rotate(first, second, angle) {
  const cosine = Math.cos(angle);
  const sine = Math.sin(angle);
  for (let k = 0; k < first.length; k++) {
    const before = first[k];
    first[k] = cosine * before - sine * second[k];
    second[k] = sine * before + cosine * second[k];
  }
}
