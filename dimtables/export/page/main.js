// The form: every change takes the old answer away and brings a new one.

import { analyse } from "./analysis.js";
import { byId, element } from "./elements.js";
import { FEWEST_ROWS, checkVariables, nullLevels } from "./grid.js";
import { recognise } from "./reading.js";
import { analysisAnswer, levelNames, thresholdsAnswer } from "./results.js";
import { InputError, quoted } from "./words.js";

/** @import { Column } from "./data.js" */
/** @import { Tables } from "./grid.js" */
/** @import { Settings } from "./reading.js" */
/** @import { Answer } from "./results.js" */

const TYPING_PAUSE = 350;
const NARROWEST_PLOT = 300;
// A code in words may hold spaces.
const BETWEEN_CODES = /\s*[,;]\s*|\s+(?=-?\d)/;
// Harman's eight physical measurements of 305 girls.
const EXAMPLE = { n: "305", pasted: "4.673\n1.771\n0.481\n0.421\n0.233\n0.187\n0.137\n0.097" };

/** @type {Tables} */
const TABLES = JSON.parse(byId("tables", HTMLScriptElement).text);
const form = byId("form", HTMLFormElement);
const pasted = byId("pasted", HTMLTextAreaElement);
const output = byId("output", HTMLElement);
const columnList = byId("column-list", HTMLElement);
/** @type {Map<number, boolean>} */
const chosenColumns = new Map();
let latestRun = 0;
let pause = 0;

/** A whole number, perhaps with its thousands set apart; undefined if the field is empty.
 * @param {string} id @param {string} name @param {number} least */
function typedCount(id, name, least) {
  const text = byId(id, HTMLInputElement).value.trim();
  if (!text) return undefined;
  const isWhole = /^(\d+|[1-9]\d{0,2}([.,\s']\d{3})+)$/.test(text);
  const count = Number(text.replace(/\D/g, ""));
  if (isWhole && count >= least && Number.isFinite(count)) return count;
  throw new InputError(
    `The number of ${name} must be a whole number of at least ${least}, not ${quoted(text)}.`,
  );
}

/** @returns {Settings} */
function currentSettings() {
  return {
    n: typedCount("n", "observations", FEWEST_ROWS),
    p: typedCount("p", "variables", 2),
    matrix: byId("matrix", HTMLSelectElement).value,
    level: Number(byId("level", HTMLSelectElement).value),
    kind: byId("kind", HTMLSelectElement).value,
    missingCodes: byId("codes", HTMLInputElement).value.trim().split(BETWEEN_CODES),
    chosen: chosenColumns,
  };
}

/** @returns {Promise<Answer>} */
async function currentAnswer() {
  const settings = currentSettings();
  const { n, p, matrix } = settings;
  if (pasted.value.trim()) {
    const { columns, read } = recognise(pasted.value, settings);
    showColumns(columns);
    // Before the correlations, which would take minutes for thousands of columns.
    checkVariables(TABLES, matrix, columns.filter((column) => column.isUsed).length);
    const analysis = await analyse(TABLES, read(), settings);
    return analysisAnswer(TABLES, analysis, settings, Math.max(output.clientWidth, NARROWEST_PLOT));
  }
  if (n === undefined || p === undefined) {
    const hint = "Type n and p for the thresholds, or paste eigenvalues or data for the count.";
    return { headline: "", parts: [element("p", { class: "empty" }, hint)] };
  }
  return thresholdsAnswer(TABLES, await nullLevels(TABLES, matrix, n, p), matrix, n, p);
}

/** @param {Column[]} columns */
function showColumns(columns) {
  const focused = document.activeElement?.id;
  columnList.replaceChildren();
  columns.forEach((column, at) => {
    const box = element("input", { type: "checkbox", id: `column-${at}` });
    box.checked = column.isUsed;
    box.disabled = column.unusable !== "";
    box.addEventListener("input", () => chosenColumns.set(at, box.checked));
    columnList.append(element("label", {}, box, element("bdi", {}, column.name)));
    if (box.id === focused) box.focus();
  });
  byId("columns", HTMLElement).hidden = columns.length === 0;
}

/** Withdraw the answer, which no longer belongs to the form, and return the new run's number. */
function invalidate() {
  clearTimeout(pause);
  output.ariaBusy = "true";
  latestRun += 1;
  return latestRun;
}

async function update() {
  const run = invalidate();
  /** @type {Answer} */
  let answer = { headline: "", parts: [] };
  let problem = "";
  try {
    answer = await currentAnswer();
  } catch (error) {
    problem = error instanceof InputError
      ? error.message
      : `The page could not finish (${error}). Try a current browser, or less data.`;
  }
  if (run !== latestRun) return;
  byId("problem", HTMLElement).textContent = problem;
  byId("headline", HTMLElement).textContent = answer.headline;
  byId("details", HTMLElement).replaceChildren(...answer.parts);
  output.ariaBusy = "false";
}

function forgetColumns() {
  chosenColumns.clear();
  showColumns([]);
}

function describeTables() {
  const usual = 1 + TABLES.alphas.indexOf(0.05);
  levelNames(TABLES).forEach((name, at) => {
    const option = new Option(name, String(at), at === usual, at === usual);
    byId("level", HTMLSelectElement).add(option);
  });
  byId("largest-p", HTMLElement).textContent = String(Math.max(...Object.values(TABLES.largestP)));
  byId("orders", HTMLElement).textContent = String(TABLES.orders);
  byId("citation", HTMLElement).textContent =
    `dimtables ${TABLES.version} [Computer software]. ${TABLES.citation} ${TABLES.caution}`;
}

pasted.addEventListener("input", forgetColumns);
form.addEventListener("input", () => {
  invalidate();
  pause = setTimeout(update, TYPING_PAUSE);
});
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  await update();
  output.focus();
});
byId("clear", HTMLButtonElement).addEventListener("click", () => {
  form.reset();
  forgetColumns();
  update();
});
byId("example", HTMLButtonElement).addEventListener("click", () => {
  form.reset();
  forgetColumns();
  byId("n", HTMLInputElement).value = EXAMPLE.n;
  pasted.value = EXAMPLE.pasted;
  form.requestSubmit();
});
describeTables();
update();
