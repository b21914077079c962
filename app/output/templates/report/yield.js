// How much of each interval is used when the work is done.
import { byId, control, number, wholePercent } from "../views/common.js";
import d3 from "../views/d3.js";
import { COLOURS, chartText, draw } from "./charts.js";
import {
  actionColour,
  actionNames,
  actionOf,
  componentOf,
  fillList,
  hasTitles,
  items,
  matchingComponents,
  work,
} from "./data.js";

/** @typedef {{ key: string, row: number, done: number, shares: number[], mean?: number }} Line */

const YIELD_BINS = 20; // up to 100%, which belongs to the last of them; one more holds work done past its limit

/**
 * For each key of the rows of work: how often it is done, and the yields of those that reset a limit.
 * @type {(keyOf: (row: number) => string) => Line[]}
 */
function yieldsBy(keyOf) {
  /** @type {Map<string, Line>} */
  const groups = new Map();
  work.yield.forEach((share, row) => {
    const key = keyOf(row);
    const group = groups.get(key) ?? { key, row, done: 0, shares: [] };
    groups.set(key, group);
    group.done += 1;
    if (share !== null) group.shares.push(share);
  });
  return [...groups.values()].map((group) => ({ ...group, mean: d3.mean(group.shares) }));
}

const yieldLines = d3.sort(
  yieldsBy((row) => `${items.component[work.item[row]]} ${actionOf(row).rank}`),
  (line) => line.mean ?? Infinity,
);

function listYields() {
  const wanted = matchingComponents(control(byId("yield-filters", HTMLFormElement), "text"));
  /** @type {import("../views/types.js").Column<Line>[]} */
  const columns = [
    [hasTitles ? "Task" : "Component", (line) => componentOf(work.item[line.row])],
    actionNames.length > 1 && ["Action", (line) => actionOf(line.row).name],
    ["Done", (line) => number(line.done), true],
    ["Mean yield", (line) => wholePercent(line.mean), true],
    ["Lowest", (line) => wholePercent(d3.min(line.shares)), true],
  ];
  const lines = yieldLines.filter((line) => wanted[items.component[work.item[line.row]]]);
  fillList(byId("yield-table"), columns, lines, 8);
}

function yieldFigure() {
  const width = 100 / YIELD_BINS;
  const bins = d3.range(YIELD_BINS + 1);
  /** @param {number} share */
  const binOf = (share) => Math.min(YIELD_BINS, Math.max(0, Math.ceil(share * YIELD_BINS - 1e-6) - 1));
  /** @param {number} bin */
  const binName = (bin) => (bin < YIELD_BINS ? `${width * bin} to ${width * (bin + 1)}%` : "over 100%");
  const byAction = actionNames.length > 1 && actionNames.length <= COLOURS.length;
  const series = yieldsBy((row) => (byAction ? actionOf(row).name : "all work")).filter(({ shares }) => shares.length);
  const traces = series.map(({ key, shares }) => {
    const counts = bins.map(() => 0);
    for (const share of shares) counts[binOf(share)] += 1;
    return {
      type: "bar",
      name: chartText(key),
      x: bins.map((bin) => width * (bin + 0.5)),
      y: counts,
      marker: { color: byAction ? actionColour(key) : COLOURS[0] },
      hoverinfo: "text+name",
      hovertext: bins.map((bin) => `${binName(bin)}: ${number(counts[bin])}`),
    };
  });
  return {
    data: traces,
    layout: {
      barmode: "stack",
      showlegend: byAction,
      xaxis: { range: [0, 100 + width], ticksuffix: "%", title: { text: "Yield" } },
      yaxis: { title: { text: "Actions" } },
    },
  };
}

byId("yield-filters").addEventListener("input", listYields);
listYields();
draw(byId("yields"), yieldFigure);
