// Money, ground time and man-hours by month, stacked by station or by skill.
import { byId, control, number } from "../views/common.js";
import d3 from "../views/d3.js";
import { COLOURS, chartText, draw } from "./charts.js";
import { data, fillSelect } from "./data.js";

const { months, skills } = data;
const stations = months.stations.length > 0 ? months.stations : ["all visits"];
const form = byId("month-filters", HTMLFormElement);

/** @type {(names: string[], rows: number[][], unit: string) => import("./types.js").Figure} */
function stacked(names, rows, unit) {
  const traces = rows.map((row, index) => ({
    type: "bar",
    name: chartText(names[index]),
    x: months.firstDays,
    xperiod: "M1",
    xperiodalignment: "middle",
    y: row,
    marker: { color: COLOURS[index % COLOURS.length] },
    hoverinfo: "text+name",
    hovertext: row.map((value, month) => `${months.firstDays[month].slice(0, 7)}: ${number(value)}`),
  }));
  return {
    data: traces.filter(({ y }) => y.some(Boolean)),
    layout: {
      barmode: "stack",
      showlegend: names.length > 1,
      xaxis: { type: "date", tickformat: "%b %Y", ticklabelmode: "period" },
      yaxis: { title: { text: unit } },
    },
  };
}

function drawLabour() {
  const chosen = control(form, "station").value;
  /** @param {number[][]} byStation */
  const shown = (byStation) =>
    chosen ? byStation[Number(chosen)] : months.firstDays.map((_, month) => d3.sum(byStation.map((row) => row[month])));
  draw(byId("month-labour"), () => stacked(skills, months.labour.map(shown), "Man-hours"));
}

draw(byId("month-cost"), () => stacked(stations, months.cost, "Money spent"));
draw(byId("month-days"), () => stacked(stations, months.groundDays, "Aircraft-days"));
draw(byId("month-downtime"), () => stacked(stations, months.downtimeCost, "Price of ground time"));
fillSelect(control(form, "station"), [["", "all"], ...stations.entries()]);
form.addEventListener("input", drawLabour);
drawLabour();
