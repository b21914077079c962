// Cost and downtime, ranked by aircraft and by component.
import { number, shortened } from "../views/common.js";
import d3 from "../views/d3.js";
import { COLOURS, chartText, draw } from "./charts.js";
import { aircraft, components, data } from "./data.js";

const RANKED_IN_VIEW = 15;
const MOST_RANKED = 200;

/** @type {(totals: [string, number][], colour: string) => import("./types.js").Figure} */
function rankedFigure(totals, colour) {
  return {
    data: [
      {
        type: "bar",
        orientation: "h",
        x: totals.map(([, value]) => value),
        text: totals.map(([, value]) => number(value)),
        textposition: "outside",
        constraintext: "none",
        marker: { color: colour },
        hoverinfo: "text",
        hovertext: totals.map(([name, value]) => `${chartText(name)}: ${number(value)}`),
      },
    ],
    layout: {
      dragmode: "pan",
      xaxis: {
        visible: false,
        fixedrange: true,
        range: [Math.min(0, totals[totals.length - 1][1]), 1.25 * totals[0][1]],
      },
      yaxis: {
        range: [Math.min(totals.length, RANKED_IN_VIEW) - 0.5, -0.5],
        fixedrange: totals.length <= RANKED_IN_VIEW,
        tickvals: d3.range(totals.length),
        ticktext: totals.map(([name]) => chartText(shortened(name, 24))),
      },
    },
  };
}

for (const chart of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(".ranked"))) {
  const { group = "", measure = "" } = chart.dataset;
  const panel = /** @type {HTMLElement} */ (chart.parentElement);
  const note = /** @type {HTMLElement} */ (chart.previousElementSibling);
  const names = group === "aircraft" ? aircraft.id : components;
  /** @type {[string, number][]} */
  const totals = names.map((name, index) => [name, data.totals[group][measure][index]]);
  totals.sort((one, other) => other[1] - one[1]);
  const hasBothMeasures = Object.values(data.totals[group]).every((values) => values.some(Boolean));
  panel.hidden = totals.length < 2 || !totals.some(([, value]) => value);
  panel.classList.toggle("wide", !hasBothMeasures);
  note.textContent =
    (group === "aircraft" ? "With its visits." : "Without the visits.") +
    (totals.length > RANKED_IN_VIEW ? ` Top ${RANKED_IN_VIEW} of ${number(totals.length)}: drag up for more.` : "");
  chart.style.height = `${30 + 22 * Math.min(totals.length, RANKED_IN_VIEW)}px`;
  draw(chart, () => rankedFigure(totals.slice(0, MOST_RANKED), COLOURS[measure === "cost" ? 0 : 1]));
}
