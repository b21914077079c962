// The plan that a report embeds, and what its sections share.
import * as common from "../views/common.js";
import d3 from "../views/d3.js";
import { COLOURS } from "./charts.js";
/** @import { Column } from "../views/types.js" */

/** @type {import("./types.js").ReportData} */
export const data = JSON.parse(common.byId("data").textContent);
export const { aircraft, items, work, visits, actions, kinds, components, titles, drivers } = data;
export const hasTitles = titles.some(Boolean);

/** @param {number} day */
export const isoDate = (day) => common.isoDate(data, day);
/** @param {number} period */
export const periodDate = (period) => common.periodDate(data, period);
/** @param {number} row of `work` */
export const actionOf = (row) => actions[work.action[row]];
/** @param {number} item */
export const componentOf = (item) => components[items.component[item]];
/** @param {number} item */
export const titleOf = (item) => titles[items.component[item]];

// Heaviest first. A name counts at its heaviest, since "replace" is second on a part that is never repaired.
export const actionNames = [...new Set(d3.sort(actions, (action) => -action.rank).map((action) => action.name))];
/** @param {string} name */
export const actionColour = (name) => COLOURS[actionNames.indexOf(name) % COLOURS.length];

/**
 * For each text, whether it holds every word that is typed in the input.
 * @type {(input: HTMLInputElement, texts: string[]) => boolean[]}
 */
export function matches(input, texts) {
  const words = input.value.toLowerCase().split(/\s+/);
  return texts.map((text) => words.every((word) => text.toLowerCase().includes(word)));
}

/** @param {HTMLInputElement} input */
export const matchingComponents = (input) =>
  matches(
    input,
    components.map((name, index) => `${name} ${titles[index]}`),
  );
/** @param {HTMLInputElement} input */
export const matchingAircraft = (input) =>
  matches(
    input,
    aircraft.id.map((id, index) => `${id} ${aircraft.type[index]}`),
  );

/**
 * A table of the first rows, with a button for more.
 * @template Row
 * @param {Element} parent
 * @param {Column<Row>[]} columns
 * @param {Row[]} rows
 * @param {number} step
 */
export function fillList(parent, columns, rows, step, shown = step) {
  const showMore = () => fillList(parent, columns, rows, step, shown + 4 * step);
  const more = rows.length > shown && common.button(`Show more of ${common.number(rows.length)}`, showMore, "more");
  common.fill(parent, common.table(columns, rows.slice(0, shown)), more);
}

/** @type {(select: HTMLElement, options: [number | string, string][]) => void} */
export function fillSelect(select, options) {
  select.replaceChildren(...options.map(([value, text]) => new Option(text, String(value))));
}
