// What the report and the planner's page share. Users' text reaches a page only as text nodes.
/** @import { Column, Content, Plan, VisitKind } from "./types.js" */

const DAY = 864e5;
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const THREE_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const LONG_DATE = new Intl.DateTimeFormat("en-US", {
  weekday: "short",
  day: "numeric",
  month: "short",
  year: "numeric",
  timeZone: "UTC",
});

// These can be told apart with the common kinds of colour blindness.
export const COLOURS = ["#56b4e9", "#1f6fb2", "#e08a00", "#6b5fb5", "#009e73", "#c2457f", "#7a5c2e", "#555555"];

/**
 * From 1 up it never has three decimals, since "1.632" reads as thousands in much of the world.
 * @param {number} value
 */
export function number(value) {
  const size = Math.abs(value);
  if (size >= 1000) return WHOLE.format(value);
  return size < 1 ? THREE_DIGITS.format(value) : String(Number(value.toFixed(size < 100 ? 2 : 1)));
}

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(share: number | null | undefined) => string} */
export const wholePercent = (share) => (typeof share === "number" ? `${Math.round(100 * share)}%` : "");

/** @type {(text: string, most: number) => string} */
export const shortened = (text, most) => ([...text].length > most ? `${[...text].slice(0, most - 1).join("")}…` : text);

/** @type {(plan: Plan, day: number) => Date} */
export const dateOf = (plan, day) => new Date(Date.parse(plan.start) + day * DAY);

/** @type {(plan: Plan, day: number) => string} */
export const isoDate = (plan, day) => dateOf(plan, day).toISOString().slice(0, 10);

/** @type {(plan: Plan, period: number) => string} */
export const periodDate = (plan, period) => isoDate(plan, period * plan.step);

/** @type {(plan: Plan, iso: string) => number} */
export const dayOf = (plan, iso) => Math.round((Date.parse(iso) - Date.parse(plan.start)) / DAY);

/** @type {(plan: Plan, day: number) => string} */
export function longDate(plan, day) {
  const parts = Object.fromEntries(LONG_DATE.formatToParts(dateOf(plan, day)).map(({ type, value }) => [type, value]));
  return `${parts.weekday} ${parts.day} ${parts.month} ${parts.year}`;
}

/** @type {(plan: Plan, visit: number) => string} */
export function visitDates(plan, visit) {
  const first = plan.visits.first[visit] * plan.step;
  const last = plan.visits.lastDay[visit];
  return longDate(plan, first) + (last > first ? ` to ${longDate(plan, last)}` : "");
}

/** @type {(kind: VisitKind) => string} */
export const kindName = ({ name, station }) => (station ? `${name} at ${station}` : name);

/** @type {(plan: Plan, visit: number) => string} */
export function visitName(plan, visit) {
  return `${plan.aircraft.id[plan.visits.aircraft[visit]]}, ${kindName(plan.kinds[plan.visits.kind[visit]])}`;
}

/**
 * An element of the page, which must be there.
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [type]
 * @returns {T}
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof (type ?? HTMLElement))) throw new TypeError(`The page has no such element: ${id}`);
  return /** @type {T} */ (found);
}

/**
 * A form's input or select of that name.
 * @type {(form: HTMLFormElement, name: string) => HTMLInputElement}
 */
export const control = (form, name) => /** @type {HTMLInputElement} */ (form.elements.namedItem(name));

/** @type {(content: Content) => (Node | string)[]} */
const nodes = (content) => (Array.isArray(content) ? content.flatMap(nodes) : content ? [content] : []);

/**
 * Replace an element's children. Those that are null or false are left out.
 * @type {(parent: Element, ...children: Content[]) => void}
 */
export const fill = (parent, ...children) => parent.replaceChildren(...nodes(children));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} [properties]
 * @param {Content[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  Object.assign(node, properties);
  node.append(...nodes(children));
  return node;
}

/** @type {(text: Content, onclick: () => unknown, className?: string) => HTMLButtonElement} */
export const button = (text, onclick, className = "") =>
  element("button", { type: "button", onclick: () => void onclick(), className }, text);

/** @type {(text: Content, onclick: () => unknown) => HTMLButtonElement} */
export const link = (text, onclick) => button(text, onclick, "link");

/**
 * @template Row
 * @param {Column<Row>[]} columns
 * @param {Row[]} rows
 */
export function table(columns, rows) {
  const shown = columns.filter((column) => column !== false);
  /** @type {(isNumber?: boolean) => { className: string }} */
  const aligned = (isNumber) => ({ className: isNumber ? "number" : "" });
  const headings = shown.map(([heading, , isNumber]) => element("th", aligned(isNumber), heading));
  const lines = rows.map((row) => shown.map(([, cell, isNumber]) => element("td", aligned(isNumber), cell(row))));
  const head = element("thead", {}, element("tr", {}, headings));
  const body = element(
    "tbody",
    {},
    lines.map((cells) => element("tr", {}, cells)),
  );
  return element("table", { className: "mp-table" }, head, body);
}
