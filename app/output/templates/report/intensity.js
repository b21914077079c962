// An item's failure intensity over the horizon.
import { byId, control, number } from "../views/common.js";
import d3 from "../views/d3.js";
import { chartText, draw, INK } from "./charts.js";
import {
  actionColour,
  actionOf,
  aircraft,
  componentOf,
  data,
  drivers,
  fillSelect,
  items,
  periodDate,
  work,
} from "./data.js";

const { intensity } = data;
const itemsByAircraft = d3.group(d3.sort(intensity.items), (item) => items.aircraft[item]);
const itemsWithIntensity = new Set(intensity.items);
let intensityBytes = "";

/** @param {number} item */
export const hasIntensity = (item) => itemsWithIntensity.has(item);

/**
 * Failures per 1,000 units of age in each period. A level is two bytes, the low one first.
 * @param {number} item
 */
function ratesOf(item) {
  intensityBytes ||= atob(intensity.levels);
  const row = intensity.items.indexOf(item);
  return d3.range(data.periods).map((period) => {
    const at = 2 * (row * data.periods + period);
    const level = intensityBytes.charCodeAt(at) + 256 * intensityBytes.charCodeAt(at + 1);
    return 1000 * intensity.perLevel[row] * level;
  });
}

/** @param {number} item */
function intensityFigure(item) {
  const rates = ratesOf(item);
  const curve = {
    name: "intensity",
    x: d3.range(data.periods + 1).map(periodDate),
    y: [...rates, rates.at(-1)],
    mode: "lines",
    line: { shape: "hv", color: INK, width: 1.5 },
  };
  const ownWork = d3.range(work.item.length).filter((row) => work.item[row] === item);
  const marks = d3
    .groups(ownWork, (row) => actionOf(row).name)
    .map(([name, rows]) => ({
      name: chartText(name),
      mode: "markers",
      x: rows.map((row) => periodDate(work.period[row])),
      y: rows.map((row) => rates[work.period[row]]),
      marker: { size: 11, color: actionColour(name) },
      cliponaxis: false,
      hoverinfo: "x+text+name",
      hovertext: rows.map((row) => chartText(drivers[work.driver[row]])),
    }));
  const unit = intensity.unit[intensity.items.indexOf(item)];
  return {
    data: [curve, ...marks],
    layout: {
      showlegend: true,
      xaxis: { type: "date", hoverformat: "%Y-%m-%d" },
      yaxis: { rangemode: "tozero", hoverformat: ".3r", title: { text: `Failures per 1,000 ${unit}` } },
    },
  };
}

/** @param {"aircraft" | "component"} name */
const choice = (name) => control(byId("item", HTMLFormElement), name);

/** @param {number} item */
export function showItem(item) {
  const own = itemsByAircraft.get(items.aircraft[item]) ?? [];
  choice("aircraft").value = String(items.aircraft[item]);
  fillSelect(
    choice("component"),
    own.map((each) => [each, componentOf(each)]),
  );
  choice("component").value = String(item);
  const failures = intensity.failures[intensity.items.indexOf(item)];
  byId("item-failures").textContent = `${number(failures)} expected failures over the horizon.`;
  draw(byId("rates"), () => intensityFigure(item));
}

if (intensity.items.length) {
  fillSelect(
    choice("aircraft"),
    [...itemsByAircraft.keys()].map((index) => [index, aircraft.id[index]]),
  );
  choice("component").addEventListener("change", () => showItem(Number(choice("component").value)));
  choice("aircraft").addEventListener("change", () => {
    const own = itemsByAircraft.get(Number(choice("aircraft").value)) ?? [];
    showItem(own.find((item) => componentOf(item) === componentOf(Number(choice("component").value))) ?? own[0]);
  });
  showItem(intensity.first);
}
