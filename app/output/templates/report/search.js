// How the search went.
import { byId } from "../views/common.js";
import d3 from "../views/d3.js";
import { COLOURS, draw } from "./charts.js";
import { data } from "./data.js";

const STAIRS = { mode: "lines+markers", line: { shape: "hv" }, marker: { size: 4 } };
const searchSteps = data.history.map(([seconds, best, bound]) => ({ seconds, best, bound }));

function progressFigure() {
  const x = searchSteps.map((step) => step.seconds);
  const last = searchSteps[searchSteps.length - 1];
  const best = last.best ?? 0;
  const traces = [
    { x, y: searchSteps.map((step) => step.best), name: "best plan", ...STAIRS },
    { x, y: searchSteps.map((step) => step.bound), name: "lower bound", ...STAIRS },
    ...data.baselines.map(([name, cost], index) => ({
      x: [0, last.seconds],
      y: [cost, cost],
      name: `${name} plan`,
      mode: "lines",
      line: { dash: index ? "dot" : "dash", color: COLOURS.at(-1), width: 1.5 },
    })),
  ];
  // The first bounds are far below the last, and a poor baseline far above, and would flatten everything else.
  const baseline = d3.min(data.baselines, ([, cost]) => cost) ?? best;
  const highest = Math.max(baseline, data.baselines.length ? best : (d3.max(searchSteps, (step) => step.best) ?? best));
  const lowest = Math.min(last.bound ?? best, baseline);
  const room = Math.max(highest - lowest, 0.01 * Math.abs(best), 1e-9);
  return {
    data: traces.filter((trace) => trace.y.some((value) => value !== null)),
    layout: {
      showlegend: true,
      xaxis: { rangemode: "tozero", title: { text: "Seconds" } },
      yaxis: { range: [lowest - 0.3 * room, highest + 0.1 * room], title: { text: "Total cost" } },
    },
  };
}

function gapFigure() {
  const proven = searchSteps.filter((step) => step.best !== null && step.bound !== null);
  const gaps = proven.map(({ best, bound }) => (best ? 100 * Math.max(0, 1 - (bound ?? 0) / best) : 0));
  const top = Math.min(1.1 * gaps[0], Math.max(10 * gaps[gaps.length - 1], 1));
  return {
    data: [{ x: proven.map((step) => step.seconds), y: gaps, ...STAIRS }],
    layout: {
      xaxis: { rangemode: "tozero", title: { text: "Seconds" } },
      yaxis: { range: top > 0 ? [-0.02 * top, top] : [-0.02, 1], ticksuffix: "%", hoverformat: ".3f" },
    },
  };
}

/** @type {(keys: ("best" | "mean" | "diversity")[], yaxis: object) => import("./types.js").Figure} */
function generationsFigure(keys, yaxis) {
  const x = data.generations.map((generation) => generation.number);
  const mode = x.length > 40 ? "lines" : "lines+markers";
  return {
    data: keys.map((key) => ({ x, y: data.generations.map((generation) => generation[key]), name: key, mode })),
    layout: {
      showlegend: keys.length > 1,
      xaxis: { title: { text: "Generation" }, dtick: x.length < 8 ? 1 : null },
      yaxis,
    },
  };
}

if (document.getElementById("progress")) draw(byId("progress"), progressFigure);
if (document.getElementById("gaps")) draw(byId("gaps"), gapFigure);
if (data.generations.length) {
  draw(byId("generations"), () => generationsFigure(["best", "mean"], { title: { text: "Total cost" } }));
  draw(byId("diversity"), () =>
    generationsFigure(["diversity"], { rangemode: "tozero", title: { text: "Diversity" } }),
  );
}
