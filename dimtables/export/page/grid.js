// The plain grid, and its interpolation in n.

import { InputError, USE_PYTHON, whole } from "./words.js";

/**
 * @typedef {object} Tables
 * @property {string} version Of dimtables.
 * @property {string} label
 * @property {string} citation
 * @property {string} caution Empty if the table set passed its validation.
 * @property {number[]} alphas The levels that follow the mean.
 * @property {number} orders
 * @property {number} unit The stored numbers are multiples of 1 / unit.
 * @property {Record<string, number>} largestP By matrix.
 * @property {Record<string, string>} blocks By matrix and p, gzipped and in base 64.
 */

export const FEWEST_ROWS = 3;
const CUBIC_POINTS = 4;

/** The values by level, the mean first, and then by order.
 * @param {Tables} tables @param {string} matrix @param {number} n @param {number} p */
export async function nullLevels(tables, matrix, n, p) {
  checkVariables(tables, matrix, p);
  if (matrix === "reduced" && n <= p + 1) {
    throw new InputError(
      `Common factors need more than p + 1 observations, but n = ${whole(n)} and p = ${p}. ` +
        "Choose principal components.",
    );
  }
  const orders = Math.min(p, tables.orders);
  const levels = 1 + tables.alphas.length;
  const { sizes, values } = await unpack(tables.blocks[`${matrix}-${p}`], levels, orders);
  const below = sizes.findLastIndex((size) => size <= n);
  const first = Math.min(Math.max(below - 1, 0), sizes.length - CUBIC_POINTS);
  const weights = cubicWeights(sizes.slice(first, first + CUBIC_POINTS), n);
  return Array.from({ length: levels }, (_, level) =>
    Array.from({ length: orders }, (_, order) => {
      let value = 0;
      weights.forEach((weight, at) => {
        value += weight * values[((first + at) * levels + level) * orders + order];
      });
      return value / tables.unit;
    }),
  );
}

/** @param {Tables} tables @param {string} matrix @param {number} p */
export function checkVariables(tables, matrix, p) {
  const largest = tables.largestP[matrix];
  if (!largest) {
    throw new InputError(
      `This page was made from tables without ${matrix} eigenvalues. Choose the other analysis.`,
    );
  }
  if (p > largest) {
    throw new InputError(
      `This page covers up to ${largest} variables, but there are ${whole(p)}. ${USE_PYTHON}`,
    );
  }
}

/** Lagrange's weights in 1/√(n − 1).
 * @param {number[]} sizes @param {number} n */
function cubicWeights(sizes, n) {
  const places = sizes.map((size) => 1 / Math.sqrt(size - 1));
  const wanted = 1 / Math.sqrt(n - 1);
  return places.map((own) =>
    places
      .filter((other) => other !== own)
      .reduce((weight, other) => (weight * (wanted - other)) / (own - other), 1),
  );
}

/** A block has the listed n, then the values over (n, level, order), differenced along each axis.
 * @param {string} packed @param {number} levels @param {number} orders */
async function unpack(packed, levels, orders) {
  const bytes = Uint8Array.from(atob(packed), (character) => character.charCodeAt(0));
  const reader = new Blob([bytes])
    .stream()
    .pipeThrough(new DecompressionStream("gzip"))
    .pipeThrough(new TextDecoderStream())
    .getReader();
  let text = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) text += part.value;
  const values = text.split(" ").map(Number);
  const sizes = values.splice(0, values.length / (1 + levels * orders));
  for (const [stride, length] of [[1, orders], [orders, levels], [levels * orders, sizes.length]]) {
    for (let at = 0; at < values.length; at++) {
      if (Math.floor(at / stride) % length > 0) values[at] += values[at - stride];
    }
  }
  return { sizes, values };
}
