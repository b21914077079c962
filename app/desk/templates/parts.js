// Small pieces that all of the page uses. Users' text reaches the page only as text nodes.
import * as Views from "../views/common.js";
export const { element, number, counted } = Views;

export const byId = (id) => document.getElementById(id);
export const quiet = (...text) => element("p", { className: "quiet" }, ...text);
export const button = (text, onclick, className = "") => element("button", { type: "button", onclick, className }, text);
export const link = (text, onclick) => button(text, onclick, "link");
export const percent = (share) => `${(100 * share).toFixed(share < 0.1 ? 2 : 1)}%`;
export const periodDate = (plan, period) => Views.isoDate(plan, period * plan.step);
export const lastDate = (plan) => Views.isoDate(plan, plan.periods * plan.step - 1);

const NEGLIGIBLE = 0.005;

export const signed = (change) => (Math.abs(change) < NEGLIGIBLE ? "no change" : (change > 0 ? "+" : "−") + number(Math.abs(change)));

export function costChange(change) {
  const className = Math.abs(change) < NEGLIGIBLE ? "" : change > 0 ? "dearer" : "cheaper";
  return element("span", { className }, signed(change));
}

export function verdictText(verdict) {
  if (!verdict) return "No plan yet";
  return verdict.legal ? "Legal plan" : `Not legal: ${counted(verdict.violationCount, "violation")}`;
}

// A list whose entries are each some content and, if there is one, a link at its right.
export function entries(rows, className = "") {
  const items = rows.map(([content, action]) => element("li", {}, element("span", {}, content), action));
  return element("ul", { className: `entries ${className}` }, items);
}

// An error, with the place and the mend of each of its faults.
export function trouble({ message, faults = [] }) {
  const line = ({ place, message: text, mend }) =>
    element("li", {}, place && element("b", {}, `${place}: `), text, mend && element("div", { className: "quiet" }, mend));
  const heading = faults.length ? `${counted(faults.length, "thing")} to mend` : message;
  return element("div", { className: "trouble" }, element("b", {}, heading), faults.length > 0 && element("ul", {}, faults.map(line)));
}

let toastTimer;

export function toast(text) {
  Object.assign(byId("toast"), { textContent: text, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), 7000);
}
