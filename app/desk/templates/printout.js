// A work package on paper, for the hangar.
import { button, byId, element, fill, number, table, visitDates, visitName } from "../views/common.js";
import d3 from "../views/d3.js";
import { present } from "./dialogs.js";
import { bold, quiet } from "./parts.js";

/** @import { Column } from "../views/types.js" */
/** @import { Package, PackageTask, Scenario } from "./types.js" */

const SIGNATURES = ["Prepared by", "Work started", "Work completed", "Released to service by"];

/** @type {(scenario: Scenario, index: number, found: Package) => void} */
export function showPrintout(scenario, index, found) {
  const title = `Work package ${found.number}, revision ${found.revision}`;
  const dialog = present(
    title,
    sheet(scenario, index, found, title),
    "wide preview",
    button("Print", print, "primary"),
  );
  // A dialog does not run on to a second page, so the paper is a copy outside it.
  fill(byId("paper"), sheet(scenario, index, found, title));
  dialog.addEventListener("close", () => fill(byId("paper")));
}

/** @type {(scenario: Scenario, index: number, found: Package, title: string) => HTMLElement} */
function sheet({ timeline: plan, project, name, verdict }, index, found, title) {
  const blank = () => "";
  /** @type {Column<PackageTask>[]} */
  const columns = [
    ["Task", ({ component, action }) => bold(action === "do" ? component : `${component}, ${action}`)],
    found.tasks.some((task) => task.title) && ["Title", (task) => task.title],
    ["Reason", (task) => task.reason],
    ["Due date", (task) => task.due, true],
    ["Due at", (task) => task.dueAt, true],
    ["Man-hours", (task) => (task.manHours ? number(task.manHours) : ""), true],
    ["Date done", blank],
    ["Mechanic", blank],
    ["Inspector", blank],
  ];
  const tasks = table(
    columns,
    d3.sort(found.tasks, (task) => task.component),
  );
  // The head of a table is printed on every page.
  const running = `${title} (${found.stamp}): ${visitName(plan, index)}, ${visitDates(plan, index)}`;
  tasks.tHead?.prepend(element("tr", {}, element("th", { colSpan: columns.filter(Boolean).length }, running)));
  const labour = found.labour.map(([skill, hours]) => `${skill} ${number(hours)}`).join(", ");
  return element(
    "article",
    { className: "sheet" },
    element("h1", {}, `${title}: ${visitName(plan, index)}`),
    !verdict?.legal && element("p", { className: "draft" }, "Draft: this is from a plan that breaks a rule."),
    quiet(`${project.name}, ${name}. Printed on ${new Date().toLocaleDateString("sv")}.`),
    found.manHours > 0 && element("p", {}, `${number(found.manHours)} man-hours: ${labour}.`),
    found.access.length > 0 && element("p", {}, `Access: ${found.access.join(", ")}.`),
    element(
      "p",
      { className: "readings" },
      ["Aircraft hours", "Aircraft cycles"].map((text) => element("span", {}, text)),
    ),
    tasks,
    element(
      "p",
      { className: "readings" },
      SIGNATURES.map((text) => element("span", {}, text)),
    ),
  );
}
