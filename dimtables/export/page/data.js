// Reading a block of data, with a row for each observation, and correlating its columns.

import { decimalNotes, isGap, isNumber, isText, toNumber } from "./cells.js";
import { FEWEST_ROWS } from "./grid.js";
import { InputError, listed, plural, quoted, whole } from "./words.js";

/** @import { Row } from "./cells.js" */
/** @import { Reading, Settings } from "./reading.js" */
/**
 * @typedef {object} Column
 * @property {string} name
 * @property {string[]} cells
 * @property {number[]} values NaN where there is no number.
 * @property {string} unusable Why it cannot be analysed, if so.
 * @property {boolean} isIdentifier
 * @property {boolean} isUsed
 */
/** @typedef {{columns: Column[], lines: number[], hasHeader: boolean}} DataTable */

// Values that commonly stand for a missing answer.
const MISSING_CODES = [-9999, -999, -99, -9, 99, 999, 9999];
// So does 9, among ratings that end below this.
const BEYOND_RATINGS = 8;
// A column that rises by 1 over so many rows, or a first row over so many columns, is a numbering.
const FEWEST_NUMBERED = 10;
const IDENTIFIER = /^(id|case|subject|participant|respondent)([ _.]?(id|no|nr|number))?$/i;
// A pair's variance is taken for 0 below this share of its sum of squares.
const FLAT = 1e-12;

/** @param {Row[]} rows @param {Settings} settings @returns {DataTable} */
export function dataTable(rows, settings) {
  if (rows.length < FEWEST_ROWS) {
    throw new InputError(
      `Data need at least ${FEWEST_ROWS} rows. If these are eigenvalues, put them in order.`,
    );
  }
  const width = rows[0].cells.length;
  const uneven = rows.find((row) => row.cells.length !== width);
  if (uneven) {
    throw new InputError(
      `Line ${uneven.line} has ${plural(uneven.cells.length, "cell")}, but line ${rows[0].line} ` +
        `has ${width}. Copy a whole block from a spreadsheet, with at most one row of names.`,
    );
  }
  const hasHeader = isHeader(rows, settings.missingCodes);
  const body = hasHeader ? rows.slice(1) : rows;
  const columns = rows[0].cells.map((first, at) => {
    const name = hasHeader && first ? first : `Column ${at + 1}`;
    const cells = body.map((row) => row.cells[at]);
    return columnOf(name, cells, settings.missingCodes, settings.chosen.get(at));
  });
  return { columns, lines: body.map((row) => row.line), hasHeader };
}

/** @param {Row[]} rows @param {string[]} codes */
function isHeader([first, ...others], codes) {
  const namesNumbers = first.cells.some(
    (cell, at) =>
      isText(cell) && !codes.includes(cell) && others.some((row) => isNumber(row.cells[at])),
  );
  return namesNumbers || isNumbering(first.cells.map(toNumber));
}

/** @param {number[]} values */
function isNumbering(values) {
  return values.length >= FEWEST_NUMBERED && values.every((value, at) => value === values[0] + at);
}

/** @param {string} name @param {string[]} given @param {string[]} codes
 * @param {boolean | undefined} chosen @returns {Column} */
function columnOf(name, given, codes, chosen) {
  const numericCodes = codes.filter(isNumber).map(toNumber);
  const cells = given.map((cell) =>
    isGap(cell) || codes.includes(cell) || numericCodes.includes(toNumber(cell)) ? "" : cell,
  );
  const values = cells.map((cell) => (isNumber(cell) ? toNumber(cell) : NaN));
  const seen = values.filter((value) => !Number.isNaN(value));
  let unusable = "";
  if (2 * seen.length < cells.filter((cell) => cell !== "").length) unusable = "text";
  else if (seen.every((value) => value === seen[0])) unusable = "constant or empty";
  const isIdentifier = IDENTIFIER.test(name) || isNumbering(seen);
  const isUsed = !unusable && (chosen ?? !isIdentifier);
  return { name, cells, values, unusable, isIdentifier, isUsed };
}

/** @param {DataTable} table @param {Settings} settings @returns {Reading} */
export function readData({ columns, lines, hasHeader }, settings) {
  const used = columns.filter((column) => column.isUsed);
  if (used.length < 2) {
    throw new InputError(
      "Data need at least 2 columns of numbers that vary; turn answers in words into numbers " +
        "first. If these are eigenvalues, put them in order.",
    );
  }
  for (const column of used) refuseText(column, lines);
  if (settings.kind !== "data") {
    refuseDamagedMatrix(used, lines.length);
    refuseEigenvalueTable(columns);
  }
  const { correlations, n } = pairwiseCorrelations(used);
  const cells = used.flatMap((column) => column.cells);
  const gaps = cells.filter((cell) => cell === "").length;
  const notes = [
    `Read ${plural(lines.length, "row")} of data ${hasHeader ? "below a" : "with no"} row of ` +
      `names, and analysed ${used.length} of ${plural(columns.length, "column")}: ` +
      `${listed(used.map((column) => column.name))}.`,
    ...decimalNotes(cells),
  ];
  if (gaps) {
    notes.push(
      `Missing values: ${whole(gaps)}. Each correlation uses the rows that have both values, ` +
        `and n = ${whole(n)} is the harmonic mean of their numbers.`,
    );
  }
  const cautions = columnCautions(columns);
  if (hasHeader && used.some((column) => isNumber(column.name))) {
    cautions.push("The first row was taken for names, although it holds numbers. Check it.");
  }
  if (!hasHeader && used.every((column, at) => column.values[0] === at + 1)) {
    cautions.push("The first row, 1, 2 and so on, was used as data. If it has names, delete it.");
  }
  if (settings.n !== undefined && settings.n !== n) {
    cautions.push(`The data give n = ${whole(n)}, which was used in place of the n you typed.`);
  }
  return { n, p: used.length, correlations, rounding: 0, isPairwise: gaps > 0, notes, cautions };
}

/** @param {Column} column @param {number[]} lines */
function refuseText({ name, cells, values }, lines) {
  const at = cells.findIndex((cell, at) => cell !== "" && Number.isNaN(values[at]));
  if (at < 0) return;
  throw new InputError(
    `Line ${lines[at]} has ${quoted(cells[at])} in ${quoted(name)}, which is not a number. ` +
      "Correct it, list it among the codes for missing values, or untick the column.",
  );
}

/** A matrix with a typing error, or with rows of p-values and n, must not pass for data.
 * @param {Column[]} used @param {number} rows */
function refuseDamagedMatrix(used, rows) {
  const mostRows = 3 * used.length + 1;
  const withOne = used.filter(({ values }) => values.includes(1)).length;
  const withFraction = used.filter(({ values }) => values.some((v) => v && Math.abs(v) < 1)).length;
  const isSquare = rows <= used.length + 1 && rows >= used.length - 1;
  const isBounded = used.every(({ values }) => !values.some((value) => Math.abs(value) > 1));
  const hasDiagonal = rows <= mostRows && withOne >= used.length - 1;
  if (withFraction >= used.length - 1 && (hasDiagonal || (isSquare && isBounded))) {
    throw new InputError(
      "This looks like a correlation matrix, but it is not square and symmetric. Paste only " +
        "the correlations, with the ones on the diagonal, and check for a typing error. If " +
        "these are data, choose “Rows of data” under “Read it as”.",
    );
  }
}

/** Nor must a program's table of eigenvalues, most of whose columns only rise or only fall.
 * @param {Column[]} columns */
function refuseEigenvalueTable(columns) {
  const series = columns
    .filter((column) => !column.unusable)
    .map((column) => column.values.filter((value) => !Number.isNaN(value)));
  /** @param {number[]} values */
  const falls = (values) => values.every((value, at) => at === 0 || value <= values[at - 1]);
  const sorted = series.filter((values) => falls(values) || falls(values.toReversed()));
  const hasEigenvalues = sorted.some((values) => falls(values) && !values.every(Number.isInteger));
  if (hasEigenvalues && 2 * sorted.length > series.length) {
    throw new InputError(
      "This looks like a table of eigenvalues in a layout that the page does not know. Paste " +
        "only the column of eigenvalues. If these are data, choose “Rows of data” under “Read " +
        "it as”.",
    );
  }
}

/** @param {Column[]} columns */
function columnCautions(columns) {
  /** @type {[(column: Column) => boolean, string][]} */
  const doubts = [
    [(column) => column.unusable === "text", "Left out as text"],
    [(column) => column.unusable === "constant or empty", "Left out as constant or empty"],
    [
      (column) => column.isIdentifier && !column.isUsed && !column.unusable,
      "Left out as case numbers, unless you tick them",
    ],
    [
      (column) => column.isUsed && hasMissingCode(column.values),
      "Values such as -99, 9 or 999 were used as data. If they mean missing, list them among " +
        "the codes for missing values. They are in",
    ],
    [
      (column) => column.isUsed && mayGroupThousands(column.cells),
      "Numbers such as 1,234 or 1.234 were read as decimals. If they are thousands, remove the " +
        "separator. They are in",
    ],
  ];
  return doubts.flatMap(([applies, text]) => {
    const names = columns.filter(applies).map((column) => column.name);
    return names.length ? [`${text}: ${listed(names)}.`] : [];
  });
}

/** A code lies farther from the other values than they do from each other.
 * @param {number[]} values */
function hasMissingCode(values) {
  const others = values.filter((value) => !Number.isNaN(value) && !MISSING_CODES.includes(value));
  /** @param {number} value */
  const isRating = (value) => Number.isInteger(value) && value < BEYOND_RATINGS;
  if (others.includes(9) && others.every((value) => value === 9 || isRating(value))) return true;
  const low = others.reduce((a, b) => Math.min(a, b), Infinity);
  const high = others.reduce((a, b) => Math.max(a, b), -Infinity);
  return MISSING_CODES.some(
    (code) => values.includes(code) && Math.max(low - code, code - high) > high - low,
  );
}

/** @param {string[]} cells */
function mayGroupThousands(cells) {
  const marked = cells.filter((cell) => /[.,]/.test(cell));
  const areGroups = marked.every((cell) => /^-?[1-9]\d{0,2}[.,]\d{3}$/.test(cell));
  return marked.length > 0 && areGroups && cells.some((cell) => /^-?\d{2,3}$/.test(cell));
}

/** Each pair about its own means and variances; n is the harmonic mean of the pairs' counts.
 * @param {Column[]} columns */
function pairwiseCorrelations(columns) {
  const scores = columns.map(({ values }) => rescaled(values));
  const correlations = columns.map(() => columns.map(() => 1));
  let reciprocals = 0;
  for (let i = 0; i < columns.length; i++) {
    for (let j = 0; j < i; j++) {
      const { correlation, count } = correlate(scores[i], scores[j]);
      if (count < FEWEST_ROWS || Number.isNaN(correlation)) {
        const cause = count < FEWEST_ROWS
          ? `they have fewer than ${FEWEST_ROWS} rows in common`
          : "one of them does not vary in the rows that have both";
        throw new InputError(
          `${quoted(columns[j].name)} and ${quoted(columns[i].name)} have no correlation, as ` +
            `${cause}. Untick one of them.`,
        );
      }
      correlations[i][j] = correlations[j][i] = correlation;
      reciprocals += 1 / count;
    }
  }
  const pairs = (columns.length * (columns.length - 1)) / 2;
  return { correlations, n: Math.round(pairs / reciprocals) };
}

/** Centred and within ±1, so that sums of squares neither cancel nor overflow.
 * @param {number[]} values */
function rescaled(values) {
  const seen = values.filter((value) => !Number.isNaN(value));
  const mean = seen.reduce((total, value) => total + value / seen.length, 0);
  const reach = seen.reduce((most, value) => Math.max(most, Math.abs(value - mean)), 0);
  return Float64Array.from(values, (value) => (value - mean) / reach);
}

/** @param {Float64Array} xs @param {Float64Array} ys */
function correlate(xs, ys) {
  let count = 0, sumX = 0, sumY = 0, squaresX = 0, squaresY = 0, products = 0;
  for (let at = 0; at < xs.length; at++) {
    const x = xs[at], y = ys[at];
    if (Number.isNaN(x + y)) continue;
    count += 1;
    sumX += x;
    sumY += y;
    squaresX += x * x;
    squaresY += y * y;
    products += x * y;
  }
  const spreadX = squaresX - (sumX * sumX) / count;
  const spreadY = squaresY - (sumY * sumY) / count;
  if (spreadX <= FLAT * squaresX || spreadY <= FLAT * squaresY) return { correlation: NaN, count };
  return { correlation: (products - (sumX * sumY) / count) / Math.sqrt(spreadX * spreadY), count };
}
