// Draws one aircraft's row of a timeline.
import { COLOURS, counted, shortened } from "./common.js";

/** @import d3 from "./d3.js" */
/** @import { Marks, Plan, StartVerdict } from "./types.js" */

const LEAST_BAR = 6; // pixels, so that a one-day visit can be seen and hit
const HANDLE = 5; // pixels at a visit's end, by which it is stretched

/**
 * @typedef {{ visit: number, period: number, days: number | null }} Held
 *   A visit in hand, with the period that it is held over. While it is stretched, it has its new `days`.
 * @typedef {{ visit?: number, isHandle?: boolean, lines?: string[] }} Subject  What is under the pointer.
 * @typedef {d3.Selection<SVGGElement, unknown, null, undefined>} Group
 * @typedef {object} Scene
 * @property {Plan} plan
 * @property {Marks} marks
 * @property {{ names: string[], of: number[] }} series
 * @property {d3.ScaleLinear<number, number>} x
 * @property {number} height
 * @property {number | null} selected
 * @property {Set<number> | null} shown the visits that are not dimmed
 * @property {Held | null} held
 * @property {{ visit: number, verdicts: Map<number, StartVerdict> } | null} starts
 * @property {boolean} isEditable
 */

/** @type {(names: string[], series: number) => string} */
export const colourOf = (names, series) => COLOURS[names.length === 1 ? 1 : series % COLOURS.length];

/** @type {(group: Group, scene: Scene, aircraft: number, visits: number[]) => void} */
export function drawRow(group, scene, aircraft, visits) {
  const { plan, marks, x, height, held } = scene;
  const [left, right] = x.range();
  drawBands(group, scene, aircraft);
  group
    .append("path")
    .attr("class", "mp-rule")
    .attr("d", `M0,${height - 0.5}H${right}`);
  for (const [, period] of (marks.proposed ?? []).filter(([own]) => own === aircraft)) {
    const outline = group
      .append("rect")
      .attr("class", "mp-proposed")
      .attr("y", 2)
      .attr("height", height - 4);
    outline.attr("x", x((period + 0.5) * plan.step) - LEAST_BAR).attr("width", 2 * LEAST_BAR);
    outline.datum({ lines: ["The offered plan has a visit here"] });
  }
  for (const visit of visits) drawVisit(group, scene, { visit, period: plan.visits.first[visit], days: null });
  if (held && plan.visits.aircraft[held.visit] === aircraft) drawVisit(group, scene, held)?.attr("class", "mp-in-hand");
  for (const [, day, text] of (marks.flags ?? []).filter(([own]) => own === aircraft)) {
    const flag = group.append("path").attr("class", "mp-flag");
    flag.attr("d", `M${x(day) - 5},0h10l-5,8Z`).datum({ lines: [text] });
  }
  group
    .append("rect")
    .attr("class", "mp-label-ground")
    .attr("width", left - 5)
    .attr("height", height - 1);
  const label = group
    .append("text")
    .attr("class", "mp-label")
    .attr("x", 10)
    .attr("y", height / 2 + 4);
  label.text(shortened(plan.aircraft.id[aircraft], 12));
  label.datum({ lines: [plan.aircraft.id[aircraft], plan.aircraft.type[aircraft]] });
}

/** @type {(group: Group, scene: Scene, aircraft: number) => void} */
function drawBands(group, { plan, marks, x, height, starts }, aircraft) {
  /** @type {(className: string, firstDay: number, stopDay: number, text?: string) => void} */
  const shade = (className, firstDay, stopDay, text) => {
    const area = group.append("rect").attr("class", className).attr("height", height).attr("x", x(firstDay));
    area.attr("width", Math.max(0, x(stopDay) - x(firstDay)));
    if (text) area.datum({ lines: [text] });
  };
  const { step } = plan;
  const [joins, leaves] = plan.aircraft.inFleet[aircraft];
  if (marks.today) shade("mp-past", 0, marks.today, "Past: no replan changes these days");
  shade("mp-absent", 0, joins * step, "Not in the fleet yet");
  shade("mp-absent", leaves * step, plan.periods * step, "No longer in the fleet");
  for (const [own, first, last] of plan.blackouts) {
    if (own === aircraft) shade("mp-blackout", first * step, (last + 1) * step, "Blackout");
  }
  for (const [own, first, last] of marks.grounded ?? []) {
    if (own === aircraft) shade("mp-wait", first, last + 1, "On the ground");
  }
  for (const { firstDay, days } of plan.waits.filter((wait) => wait.aircraft === aircraft)) {
    shade("mp-wait", firstDay, firstDay + days, `Overdue: on the ground for ${counted(days, "day")}`);
  }
  if (!starts || plan.visits.aircraft[starts.visit] !== aircraft) return;
  for (const [period, { state }] of starts.verdicts) {
    if (state !== "unknown") shade(`mp-start mp-start-${state}`, period * step, (period + 1) * step);
  }
}

/** @type {(group: Group, scene: Scene, place: Held) => d3.Selection<SVGGElement, Subject, null, undefined> | null} */
function drawVisit(group, scene, { visit, period, days }) {
  const { plan, marks, series, x } = scene;
  const { visits, step, kinds } = plan;
  const stop = period + (days === null ? visits.last[visit] + 1 - visits.first[visit] : Math.ceil(days / step));
  if (stop * step < x.domain()[0] || period * step > x.domain()[1]) return null;
  const exact = x(stop * step) - x(period * step);
  const width = Math.max(LEAST_BAR, exact - 1);
  const left = x(period * step) + (exact - width) / 2;
  const middle = left + width / 2;
  const height = Math.min(22, scene.height - 8);
  const top = (scene.height - height) / 2;
  const kind = kinds[visits.kind[visit]];
  const mark = group.append("g").datum(/** @type {Subject} */ ({ visit }));
  mark.attr("class", "mp-visit").attr("data-visit", visit);
  mark.classed("mp-selected", visit === scene.selected);
  mark.classed("mp-changed", marks.changed?.has(visit) ?? false);
  mark.classed("mp-done", marks.done?.has(visit) ?? false);
  mark.classed("mp-dim", scene.shown?.has(visit) === false || scene.held?.visit === visit);
  const bar = mark.append("rect").attr("x", left).attr("y", top).attr("width", width).attr("height", height);
  bar.attr("rx", 2.5).attr("fill", colourOf(series.names, series.of[visit]));
  const text = kinds.length > 1 ? kind.name : String(visits.count[visit]);
  if (width > 7 * text.length + 5)
    mark
      .append("text")
      .attr("x", middle)
      .attr("y", top + height / 2 + 4)
      .text(text);
  if (marks.done?.has(visit)) {
    mark
      .append("path")
      .attr("class", "mp-tick")
      .attr("d", `M${middle - 4},${top}l3,3l6,-7`);
  } else if (marks.pinned?.has(visit)) {
    mark.append("circle").attr("cx", middle).attr("cy", top).attr("r", 3.5);
  }
  if (scene.isEditable && kind.days !== null && width >= 2 * HANDLE) {
    const handle = mark.append("path").attr("class", "mp-handle").datum({ visit, isHandle: true });
    handle.attr("d", `M${left + width - HANDLE / 2},${top}h${HANDLE}v${height}h${-HANDLE}Z`);
  }
  return mark;
}
