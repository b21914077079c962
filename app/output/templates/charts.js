"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

const COLOURS = JSON.parse(byId("data").dataset.colours);
const INK = "#1c2733";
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

// Charts are drawn as they come into view, so that a large page opens at once.
const waiting = new Map();
const watcher = new IntersectionObserver(
  (entries) => entries.forEach((entry) => entry.isIntersecting && drawNow(entry.target)),
  { rootMargin: "200px" },
);

function draw(element, makeFigure) {
  waiting.set(element, makeFigure);
  if (element.data) drawNow(element);
  else watcher.observe(element);
}

// Plotly takes about a second to start, so it is kept as text until the first chart is drawn.
function loadPlotly() {
  if (globalThis.Plotly) return;
  document.head.append(Object.assign(document.createElement("script"), { textContent: byId("plotly").textContent }));
}

function drawNow(element) {
  if (!waiting.has(element)) return;
  loadPlotly();
  const figure = waiting.get(element)();
  waiting.delete(element);
  watcher.unobserve(element);
  if (figure.layout?.height) element.style.height = `${figure.layout.height}px`;
  Plotly.react(element, figure.data, { ...figure.layout, template: TEMPLATE }, CONFIG);
}

// Paper is narrower than the screen, and Plotly would only notice after the page was printed.
const PAPER = { page: 926, half: 440 };
const shownCharts = () => [...document.querySelectorAll(".js-plotly-plot")].filter((chart) => chart.offsetParent);
addEventListener("beforeprint", () => {
  [...waiting.keys()].filter((element) => element.offsetParent).forEach(drawNow);
  for (const chart of shownCharts()) {
    Plotly.relayout(chart, { width: chart.closest(".panels > :not(.wide)") ? PAPER.half : PAPER.page });
  }
});
addEventListener("afterprint", () => shownCharts().forEach((chart) => Plotly.relayout(chart, { width: null })));
