// Plotly charts that are drawn as they come into view, so that a large page opens at once.
import { byId, element } from "../views/common.js";
/** @import { Figure, Plotly } from "./types.js" */

/** @type {string[]} */
export const COLOURS = JSON.parse(byId("data").dataset.colours ?? "[]");
export const INK = "#1c2733";

const AXIS = {
  automargin: true,
  gridcolor: "#e8ecf1",
  zeroline: false,
  title: { standoff: 8, font: { size: 13 } },
  ticklabelstandoff: 4,
  exponentformat: "none",
  separatethousands: true,
};
const TEMPLATE = {
  layout: {
    colorway: COLOURS,
    font: { family: getComputedStyle(document.body).fontFamily, size: 13, color: INK },
    margin: { l: 10, r: 14, t: 10, b: 10 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    hoverlabel: { namelength: -1 },
    xaxis: AXIS,
    yaxis: AXIS,
  },
};
// The buttons are listed, so that none that would send the chart anywhere can appear.
const CONFIG = { responsive: true, displaylogo: false, showTips: false, modeBarButtons: [["toImage", "resetScale2d"]] };

// Paper is narrower than the screen, and Plotly would only notice after the page was printed.
const PAPER = { page: 926, half: 440 };

/** @type {Map<Element, () => Figure>} */
const waiting = new Map();
/** @type {Set<HTMLElement>} */
const charts = new Set();
const watcher = new IntersectionObserver(
  (entries) => {
    for (const { isIntersecting, target } of entries) if (isIntersecting) drawNow(/** @type {HTMLElement} */ (target));
  },
  { rootMargin: "200px" },
);

/**
 * Plotly reads tags and entities in every label, so a user's text must pass through here.
 * @param {string} text
 */
export const chartText = (text) => text.replace(/[&<>{]/g, (character) => `&#${character.charCodeAt(0)};`);

/** @type {(chart: HTMLElement, makeFigure: () => Figure) => void} */
export function draw(chart, makeFigure) {
  const isDrawn = charts.has(chart) && !waiting.has(chart);
  charts.add(chart);
  waiting.set(chart, makeFigure);
  if (isDrawn) drawNow(chart);
  else watcher.observe(chart);
}

/**
 * It takes about a second to start, so it is kept as text until the first chart is drawn.
 * @returns {Plotly}
 */
function plotly() {
  if (!("Plotly" in window)) document.head.append(element("script", { textContent: byId("plotly").textContent }));
  return Reflect.get(window, "Plotly");
}

/** @param {HTMLElement} chart */
function drawNow(chart) {
  const figure = waiting.get(chart)?.();
  if (!figure) return;
  waiting.delete(chart);
  watcher.unobserve(chart);
  if (figure.layout?.height) chart.style.height = `${figure.layout.height}px`;
  plotly().react(chart, figure.data, { ...figure.layout, template: TEMPLATE }, CONFIG);
}

const shownCharts = () => [...charts].filter((chart) => chart.offsetParent);

addEventListener("beforeprint", () => {
  for (const chart of shownCharts()) {
    drawNow(chart);
    plotly().relayout(chart, { width: chart.closest(".panels > :not(.wide)") ? PAPER.half : PAPER.page });
  }
});
addEventListener("afterprint", () => {
  for (const chart of shownCharts()) plotly().relayout(chart, { width: null });
});
