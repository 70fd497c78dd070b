// Pasted text becomes rows of cells, and cells become numbers.

import { InputError, quoted } from "./words.js";

/** @typedef {{line: number, cells: string[]}} Row */

const NUMBER = /^[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?$/i;
const GAP = /^(|na|n\/a|nan|null|none|missing|[.,:?–—-]|\*+|#[a-z/0]+[!?]?)$/i;
// R starts each line of a printed vector with its index, and Python puts a list in brackets.
const BRACKETS = /^ *\[\d+\]|^ *\[(?=[ \d.-])|(?<![^\d. ])\] *$/gm;

/** @param {string} cell */
export function isNumber(cell) {
  return NUMBER.test(cell) && Number.isFinite(toNumber(cell));
}

/** @param {string} cell */
export function isGap(cell) {
  return GAP.test(cell);
}

/** @param {string} cell */
export function isText(cell) {
  return !isNumber(cell) && !isGap(cell);
}

/** @param {string} cell */
export function toNumber(cell) {
  return Number(cell.replace(",", "."));
}

/** The rows that are not empty.
 * @param {string} pasted @returns {Row[]} */
export function splitRows(pasted) {
  const text = pasted.replace(/\r\n?/g, "\n").replaceAll("−", "-");
  const separator = separatorOf(text.replace(/"[^"]*"/g, "x").replace(BRACKETS, ""));
  const rows = separator
    ? splitDelimited(text, separator)
    : text.split("\n").map((line, at) => splitSpaced(line, at + 1));
  return rows.filter((row) => row.cells.some((cell) => cell !== ""));
}

/** A tab, a semicolon or a comma; or nothing, if spaces separate the cells.
 * @param {string} text */
function separatorOf(text) {
  if (text.includes("\t")) return "\t";
  if (text.split("\n").some((line) => line.includes(";") && /\d/.test(line))) return ";";
  // A comma within a word that is no number cannot be a decimal comma.
  const words = text.split(/,?\s+/).map((word) => word.replace(/,$/, ""));
  return words.some((word) => word.includes(",") && !NUMBER.test(word)) ? "," : "";
}

/** @param {string} text @param {number} line @returns {Row} */
function splitSpaced(text, line) {
  const cells = text.replace(BRACKETS, "").trim().match(/"[^"]*"|\S+/g) ?? [];
  return { line, cells: cells.map((cell) => unquoted(cell.replace(/,$/, ""))) };
}

/** Spreadsheets put quotes round a cell that holds a separator or a line break.
 * @param {string} text @param {string} separator */
function splitDelimited(text, separator) {
  const cell = new RegExp(`( *"(?:[^"]|"")*" *|[^${separator}\n]*)(${separator}|\n|$)`, "g");
  /** @type {Row[]} */
  const rows = [{ line: 1, cells: [] }];
  let line = 1;
  for (const [all, content, end] of text.matchAll(cell)) {
    rows[rows.length - 1].cells.push(unquoted(content.trim()));
    if (all.includes("\n")) line += all.split("\n").length - 1;
    if (end === "\n") rows.push({ line, cells: [] });
    if (end === "") break;
  }
  return rows;
}

/** @param {string} cell */
function unquoted(cell) {
  return /^".*"$/s.test(cell) ? cell.slice(1, -1).replaceAll('""', '"').trim() : cell;
}

/** Refuse numbers with both marks, as one would separate thousands; and say if there are commas.
 * @param {string[]} numbers */
export function decimalNotes(numbers) {
  const comma = numbers.find((cell) => cell.includes(","));
  const point = numbers.find((cell) => cell.includes("."));
  if (comma && point) {
    throw new InputError(
      `The numbers mix points and commas, as in ${quoted(point)} and ${quoted(comma)}. ` +
        "Use one decimal mark, and no separator of thousands.",
    );
  }
  return comma ? [`Commas were read as decimal marks: ${comma} is ${toNumber(comma)}.`] : [];
}

/** How far rounding may have moved each of these printed numbers.
 * @param {string[]} numbers */
export function roundingOf(numbers) {
  const decimals = numbers.map((cell) => /[.,](\d*)$/.exec(cell)?.[1].length ?? 0);
  return 0.5 * 10 ** -Math.max(...decimals);
}
