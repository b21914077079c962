// A visit's work package: its man-hours against the cap, its skills and access, and each task with its reason.
import { button, element, fill, number, table, wholePercent } from "./common.js";
import d3 from "./d3.js";

/** @import { Column, Content, Task, WorkPackage } from "./types.js" */

const PAGE = 100;
const SEARCHABLE_FROM = 12;

/**
 * @template {Task} T
 * @typedef {object} Options
 * @property {(task: T) => Content} componentCell names a task
 * @property {(task: T) => boolean} highlight whether to mark a task and list it first
 * @property {boolean} [narrow] one task to a block, for a side panel
 */

/**
 * @template {Task} T
 * @param {HTMLElement} parent
 * @param {WorkPackage<T>} workPackage
 * @param {Options<T>} options
 */
export function showWorkPackage(parent, workPackage, options) {
  const tasks = d3.sort(
    workPackage.tasks,
    (task) => !options.highlight(task),
    (task) => task.due ?? "9999",
  );
  const columns = columnsOf(tasks, options);
  const search = element("input", {
    type: "search",
    placeholder: "Find in this visit",
    ariaLabel: "Find in this visit",
  });
  const list = element("div", { className: "mp-tasks" });
  /** @param {number} most */
  function listTasks(most) {
    const words = search.value.toLowerCase().split(/\s+/);
    const found = tasks.filter(({ component, title, reason }) => {
      return words.every((word) => `${component} ${title} ${reason}`.toLowerCase().includes(word));
    });
    const more = found.length > most && button(`Show all ${number(found.length)}`, () => listTasks(Infinity));
    fill(list, table(columns, found.slice(0, most)), more);
  }
  search.addEventListener("input", () => listTasks(PAGE));
  listTasks(PAGE);
  parent.classList.add("mp-package");
  fill(parent, totals(workPackage), tasks.length >= SEARCHABLE_FROM && search, list);
}

/**
 * @template {Task} T
 * @param {T[]} tasks
 * @param {Options<T>} options
 * @returns {Column<T>[]}
 */
function columnsOf(tasks, { componentCell, highlight, narrow }) {
  /** @param {keyof Task} key */
  const has = (key) => tasks.some((task) => task[key] && task[key] !== "do");
  /** @param {T} task */
  const name = (task) => element(highlight(task) ? "mark" : "b", {}, componentCell(task));
  /** @param {T} task */
  const block = (task) => {
    const title = [task.action === "do" ? "" : task.action, task.title].filter(Boolean).join(", ");
    const reason = element("div", { className: "mp-reason" }, task.reason + (task.due ? `, due ${task.due}` : ""));
    return element("div", {}, name(task), " ", element("span", { className: "mp-quiet" }, title), reason);
  };
  /** @type {Column<T>[]} */
  const amounts = [
    ["Yield", (task) => wholePercent(task.yield), true],
    has("manHours") && [narrow ? "MH" : "Man-hours", (task) => number(task.manHours), true],
  ];
  if (narrow) return [["Task and reason", block], ...amounts];
  return [
    [has("action") ? "Component" : "Task", name],
    has("title") && ["Title", (task) => task.title],
    has("action") && ["Action", (task) => task.action],
    ["Reason", (task) => task.reason],
    has("skill") && ["Skill", (task) => task.skill],
    has("access") && ["Access", (task) => task.access],
    has("date") && ["Date", (task) => task.date, true],
    ["Due", (task) => task.due, true],
    ...amounts,
    ["Cost", (task) => number(task.cost), true],
    has("hours") && ["Ground hours", (task) => number(task.hours ?? 0), true],
  ];
}

/** @type {(workPackage: WorkPackage<Task>) => Content} */
function totals({ manHours, cap, labour, access }) {
  const chips = labour.map(([skill, hours]) => element("span", {}, `${skill} `, element("b", {}, number(hours))));
  const opened = element("summary", {}, `Access: ${number(access.length)} to open`);
  return [
    cap === null ? manHours > 0 && element("p", {}, `${number(manHours)} man-hours`) : meter(manHours, cap),
    chips.length > 0 && element("p", { className: "mp-chips" }, chips),
    access.length > 0 && element("details", {}, opened, access.join(", ")),
  ];
}

/** @type {(manHours: number, cap: number) => Content} */
function meter(manHours, cap) {
  const bar = element("div", { className: manHours > cap + 1e-6 ? "mp-meter mp-full" : "mp-meter" });
  bar.style.setProperty("--share", `${Math.min(100, (100 * manHours) / (cap || 1))}%`);
  const used = cap ? ` (${wholePercent(manHours / cap)})` : "";
  return [element("p", {}, `${number(manHours)} of ${number(cap)} man-hours${used}`), bar];
}
