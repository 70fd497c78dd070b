// What the page shows: thresholds alone, or an analysis with its plot, table and sentence.

import { copyButton, element } from "./elements.js";
import { saveButton, screePlot } from "./plot.js";
import { USE_PYTHON, fixed, plural, whole } from "./words.js";

/** @import { Analysis } from "./analysis.js" */
/** @import { Tables } from "./grid.js" */
/** @import { Settings } from "./reading.js" */
/** @typedef {{headline: string, parts: HTMLElement[]}} Answer */

const DECIMALS = 4;
const SMC = " with squared multiple correlations on the diagonal";

/** The names of the levels, the mean first.
 * @param {Tables} tables */
export function levelNames(tables) {
  return ["mean", ...tables.alphas.map((alpha) => `${Math.round(100 - 100 * alpha)}th percentile`)];
}

/** @param {Tables} tables @param {number[][]} levels @param {string} matrix
 * @param {number} n @param {number} p @returns {Answer} */
export function thresholdsAnswer(tables, levels, matrix, n, p) {
  const rows = levels[0].map((_, at) => [
    String(at + 1),
    ...levels.map((level) => fixed(level[at], DECIMALS)),
  ]);
  const caption =
    `Eigenvalues of the correlation matrix${matrix === "reduced" ? SMC : ""}, for ${p} ` +
    `independent normal variables and ${plural(n, "observation")}`;
  const notes = [
    "Keep the leading eigenvalues of your data that exceed these, and stop at the first that " +
      "does not. The 95th percentile is the usual choice.",
  ];
  if (p > rows.length) notes.push(`These are the first ${rows.length} of ${p}. ${USE_PYTHON}`);
  const head = [capitalised(unitOf(matrix)), ...levelNames(tables).map(capitalised)];
  return {
    headline: `Thresholds for n = ${whole(n)} and p = ${p}`,
    parts: [...remarks(tables, [], notes), ...numberTable(caption, head, rows, 0)],
  };
}

/** @param {Tables} tables @param {Analysis} analysis @param {Settings} settings
 * @param {number} width Of the plot, in pixels. @returns {Answer} */
export function analysisAnswer(tables, analysis, settings, width) {
  const { reading, observed, thresholds, kept } = analysis;
  const unit = unitOf(settings.matrix);
  const level = levelNames(tables)[settings.level];
  const count = `${analysis.mayBeMore ? "at least " : ""}${plural(kept, unit)}`;
  const notes = [...reading.notes];
  if (!kept) notes.unshift("Nothing stands out from what unrelated variables give by chance.");
  const plot = screePlot(analysis, capitalised(unit), level, width);
  const rows = observed.map((value, at) => [
    String(at + 1),
    fixed(value, DECIMALS),
    fixed(thresholds[at], DECIMALS),
    at < kept ? "yes" : "no",
  ]);
  const caption = `Eigenvalues against chance, for n = ${whole(reading.n)} and p = ${reading.p}`;
  const head = [capitalised(unit), "Eigenvalue", capitalised(level), "Kept"];
  const text = methodsSentence(tables, analysis, settings, count);
  const sentence = element("blockquote", { id: "sentence" }, text);
  return {
    headline: `Parallel analysis keeps ${count}`,
    parts: [
      ...remarks(tables, analysis.cautions, notes),
      element("figure", {}, plot),
      element("p", { class: "actions" }, saveButton(plot)),
      element("h3", {}, "For your methods section"),
      sentence,
      element("p", { class: "actions" }, copyButton("Copy the sentence", text, sentence)),
      ...numberTable(caption, head, rows, kept),
    ],
  };
}

/** @param {Tables} tables @param {Analysis} analysis @param {Settings} settings
 * @param {string} count */
function methodsSentence(tables, { reading }, { matrix, level }, count) {
  const works = level === 0 ? "Horn, 1965" : "Horn, 1965; Glorfeld, 1995";
  const gaps = reading.isPairwise ? ", the harmonic mean after pairwise deletion" : "";
  return (
    `Parallel analysis (${works}) retained ${count}. The eigenvalues of the Pearson correlation ` +
    `matrix${matrix === "reduced" ? SMC : ""} (${reading.p} variables; n = ${whole(reading.n)}` +
    `${gaps}) were compared with the ${levelNames(tables)[level]} of those of independent ` +
    `normal variables, as tabulated by dimtables ${tables.version}, table set ${tables.label}.`
  );
}

/** @param {Tables} tables @param {string[]} cautions @param {string[]} notes */
function remarks(tables, cautions, notes) {
  const all = tables.caution ? [tables.caution, ...cautions] : cautions;
  return [
    ...all.map((text) => element("p", { class: "caution" }, text)),
    ...notes.map((text) => element("p", { class: "note" }, text)),
  ];
}

/** @param {string} caption @param {string[]} head @param {string[][]} rows @param {number} kept */
function numberTable(caption, head, rows, kept) {
  const headings = head.map((text) => element("th", { scope: "col" }, text));
  const body = rows.map((cells, at) =>
    element("tr", at < kept ? { class: "kept" } : {}, ...cells.map((x) => element("td", {}, x))),
  );
  const table = element(
    "table",
    {},
    element("caption", {}, caption),
    element("thead", {}, element("tr", {}, ...headings)),
    element("tbody", {}, ...body),
  );
  const text = [head, ...rows].map((cells) => cells.join("\t")).join("\n");
  return [
    element("div", { class: "table" }, table),
    element(
      "p",
      { class: "actions" },
      copyButton("Copy the table", text, table),
      copyButton("Copy with decimal commas", text.replaceAll(".", ","), table),
    ),
  ];
}

/** @param {string} matrix */
function unitOf(matrix) {
  return matrix === "reduced" ? "factor" : "component";
}

/** @param {string} text */
function capitalised(text) {
  return text[0].toUpperCase() + text.slice(1);
}
