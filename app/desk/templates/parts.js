// Small pieces that all of the page uses. Users' text reaches the page only as text nodes.
import { byId, counted, element, isoDate, number } from "../views/common.js";

/** @import { Content } from "../views/types.js" */
/** @import { Comparison, Fault, Timeline, Verdict } from "./types.js" */

const NEGLIGIBLE = 0.005;
const TOAST_SECONDS = 7;

export const TABLES = ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.html,.htm";

/** A request that the service did not carry out. */
export class Refused extends Error {
  /** @param {{ code: string, message: string, faults?: Fault[] }} error */
  constructor({ code, message, faults = [] }) {
    super(message);
    this.code = code;
    this.faults = faults;
  }
}

/** @type {(error: unknown, code: string) => boolean} */
export const hasCode = (error, code) => error instanceof Refused && error.code === code;

/** @type {(error: unknown) => string} */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {Content[]} text */
export const quiet = (...text) => element("p", { className: "quiet" }, text);

/** @param {Content} text */
export const heading = (text) => element("h3", {}, text);

/** @param {Content} text */
export const bold = (text) => element("b", {}, text);

/** @param {number} count of what is not listed */
export const andMore = (count) => count > 0 && quiet(`And ${number(count)} more.`);

/** @param {number} share */
export const percent = (share) => (share < 5e-5 ? "under 0.01%" : `${(100 * share).toFixed(share < 0.1 ? 2 : 1)}%`);

/** @param {Timeline} plan */
export const lastDate = (plan) => isoDate(plan, plan.periods * plan.step - 1);

/** @param {number} change */
export function signed(change) {
  return Math.abs(change) < NEGLIGIBLE ? "no change" : (change > 0 ? "+" : "−") + number(Math.abs(change));
}

/** @param {number} change */
export function costChange(change) {
  const className = Math.abs(change) < NEGLIGIBLE ? "" : change > 0 ? "dearer" : "cheaper";
  return element("span", { className }, signed(change));
}

/** @param {Verdict | null} verdict */
export function verdictText(verdict) {
  if (!verdict) return "No plan yet";
  return verdict.legal ? "Legal plan" : `Not legal: ${counted(verdict.violationCount, "violation")}`;
}

/** @type {(comparison: Comparison) => Content} */
export function comparisonText({ against, cost, otherCost, noise, isNoise, seconds }) {
  const search = `After ${number(seconds)} s of the same search on each`;
  if (otherCost === null) return `${search}, this has a legal plan and ${against.name} has none.`;
  if (isNoise) {
    const size = `${signed(cost - otherCost)}, against a noise of ${number(noise)}`;
    return [`${search}, the difference from ${against.name} is `, bold("within the noise"), `: ${size}.`];
  }
  const margin = ` against ${against.name} at ${number(otherCost)}. The noise is about ${number(noise)}.`;
  return [`${search}, this costs `, bold(costChange(cost - otherCost)), margin];
}

/**
 * A list whose entries are each some content and, if there is one, a link at its right.
 * @type {(rows: Content[][], className?: string) => HTMLElement}
 */
export function entries(rows, className = "") {
  const items = rows.map(([content, action]) => element("li", {}, element("span", {}, content), action));
  return element("ul", { className: `entries ${className}` }, items);
}

/** @type {(lines: string[], className?: string) => HTMLElement} */
export const sentences = (lines, className) =>
  entries(
    lines.map((line) => [line]),
    className,
  );

/**
 * An error, with the place and the mend of each of its faults.
 * @param {unknown} error
 */
export function trouble(error) {
  const faults = error instanceof Refused ? error.faults : [];
  const lines = faults.map(({ place, message, mend }) => {
    return element(
      "li",
      {},
      place && bold(`${place}: `),
      message,
      mend && element("div", { className: "quiet" }, mend),
    );
  });
  const title = faults.length ? `${counted(faults.length, "thing")} to mend` : messageOf(error);
  return element("div", { className: "trouble" }, bold(title), faults.length > 0 && element("ul", {}, lines));
}

let toastTimer = 0;

/** @param {string} text */
export function toast(text) {
  Object.assign(byId("toast"), { textContent: text, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => byId("toast").toggleAttribute("hidden", true), 1000 * TOAST_SECONDS);
}

/**
 * Run what a click or a key has asked for, and say why if it fails.
 * @param {() => unknown} action
 */
export async function attempt(action) {
  try {
    await action();
  } catch (error) {
    toast(messageOf(error));
  }
}
