// The error that the page shows, and the wording that its parts share.

const LONGEST_QUOTE = 40;
const MOST_NAMES_SHOWN = 8;

export const USE_PYTHON = "The Python package dimtables has no such limit.";

/** A problem that the user can mend; the message says how. */
export class InputError extends Error {}

/** @param {string} text */
export function quoted(text) {
  return `“${text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text}”`;
}

/** @param {string[]} names */
export function listed(names) {
  const others = names.length - MOST_NAMES_SHOWN;
  const shown = names.slice(0, MOST_NAMES_SHOWN).map(quoted).join(", ");
  return others > 0 ? `${shown} and ${others} more` : shown;
}

/** @param {number} number */
export function whole(number) {
  return number.toLocaleString("en-US");
}

/** @param {number} count @param {string} noun */
export function plural(count, noun) {
  return `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** A number with so many decimals, and never a negative zero.
 * @param {number} number @param {number} decimals */
export function fixed(number, decimals) {
  return Number(number.toFixed(decimals)).toFixed(decimals);
}
