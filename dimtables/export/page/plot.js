// The scree plot. Its looks are attributes, so that a saved copy needs no style sheet.

import { element, shape } from "./elements.js";

/** @import { Analysis } from "./analysis.js" */

const MARGIN = { left: 52, right: 14, top: 48, bottom: 46 };
const HEIGHT = 350;
const DATA_COLOUR = "#0072b2";
const CHANCE_COLOUR = "#c24e00";
const ROOM_FOR_LABEL = 30;
const ROOM_FOR_LEGEND = 190;
const MOST_TICKS = 7;

/** @param {Analysis} analysis @param {string} unit @param {string} level @param {number} width */
export function screePlot({ observed, thresholds, kept }, unit, level, width) {
  const ticks = axisTicks([0, ...observed, ...thresholds]);
  const right = width - MARGIN.right;
  const bottom = HEIGHT - MARGIN.bottom;
  const step = (right - MARGIN.left) / observed.length;
  const span = ticks[ticks.length - 1] - ticks[0];
  /** @param {number} at */
  const x = (at) => MARGIN.left + (at + 0.5) * step;
  /** @param {number} value */
  const y = (value) => bottom - ((value - ticks[0]) / span) * (bottom - MARGIN.top);
  /** @param {number[]} values */
  const points = (values) => values.map((value, at) => `${x(at)},${y(value)}`).join(" ");
  const data = { fill: "none", stroke: DATA_COLOUR, "stroke-width": 1.75 };
  const chance = { ...data, stroke: CHANCE_COLOUR, "stroke-dasharray": "6 4" };
  const centred = { "text-anchor": "middle" };

  const plot = shape("svg", {
    viewBox: `0 0 ${width} ${HEIGHT}`,
    role: "img",
    "aria-label": `Scree plot of the eigenvalues and the ${level} of chance, as in the table.`,
    "font-family": "Helvetica, Arial, sans-serif",
    "font-size": 13,
  });
  plot.append(shape("rect", { width, height: HEIGHT, fill: "white" }));
  for (const tick of ticks) {
    const stroke = tick === 0 ? "#555" : "#e6e6e6";
    plot.append(
      shape("line", { x1: MARGIN.left, x2: right, y1: y(tick), y2: y(tick), stroke }),
      shape("text", { x: MARGIN.left - 8, y: y(tick) + 4, "text-anchor": "end" }, String(tick)),
    );
  }
  plot.append(
    shape("polyline", { points: points(thresholds), ...chance }),
    shape("polyline", { points: points(observed), ...data }),
  );
  observed.forEach((value, at) => {
    const fill = at < kept ? DATA_COLOUR : "white";
    plot.append(shape("circle", { cx: x(at), cy: y(value), r: 3.5, ...data, fill }));
    if (at % Math.ceil(ROOM_FOR_LABEL / step) === 0) {
      plot.append(shape("text", { x: x(at), y: bottom + 18, ...centred }, String(at + 1)));
    }
  });
  const left = right - ROOM_FOR_LEGEND;
  const upright = `translate(14 ${(MARGIN.top + bottom) / 2}) rotate(-90)`;
  plot.append(
    shape("text", { x: (MARGIN.left + right) / 2, y: HEIGHT - 6, ...centred }, unit),
    shape("text", { transform: upright, ...centred }, "Eigenvalue"),
    shape("line", { x1: left, x2: left + 26, y1: 11, y2: 11, ...data }),
    shape("text", { x: left + 34, y: 15 }, "Data (filled if kept)"),
    shape("line", { x1: left, x2: left + 26, y1: 30, y2: 30, ...chance }),
    shape("text", { x: left + 34, y: 34 }, `Chance, ${level}`),
  );
  return plot;
}

/** A button that saves the plot as a file.
 * @param {SVGElement} plot */
export function saveButton(plot) {
  const button = element("button", { type: "button" }, "Save the plot");
  button.addEventListener("click", () => {
    const source = encodeURIComponent(new XMLSerializer().serializeToString(plot));
    element("a", { href: `data:image/svg+xml,${source}`, download: "scree-plot.svg" }).click();
  });
  return button;
}

/** Round numbers that enclose the values.
 * @param {number[]} values */
function axisTicks(values) {
  const low = Math.min(...values);
  const high = Math.max(...values);
  const least = (high - low || 1) / MOST_TICKS;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= least) ?? 10);
  const first = Math.floor(low / step);
  const length = Math.max(Math.ceil(high / step) - first, 1) + 1;
  return Array.from({ length }, (_, at) => Number(((first + at) * step).toPrecision(6)));
}
