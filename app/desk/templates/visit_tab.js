// The tab of the selected visit: its controls and its work package.
import {
  button,
  control,
  counted,
  dayOf,
  element,
  fill,
  isoDate,
  kindName,
  link,
  number,
  periodDate,
  visitDates,
  visitName,
} from "../views/common.js";
import d3 from "../views/d3.js";
import { showWorkPackage } from "../views/work_package.js";
import { at, call } from "./api.js";
import { ask, choice, field, firstDays } from "./dialogs.js";
import { attempt, quiet, trouble } from "./parts.js";
import { showPrintout } from "./printout.js";
import { recordHeld, recordMissed } from "./record.js";
import { session, visitFinder } from "./session.js";
/** @import { Content } from "../views/types.js" */
/** @import { Package, PackageTask, Scenario, Screen } from "./types.js" */

/** @type {(scenario: Scenario, screen: Screen) => Content} */
export function visitTab(scenario, { selected: index, search }) {
  if (index === null)
    return quiet("Click a visit to see its work package. Or choose one with the arrow keys, and press Enter.");
  const plan = scenario.timeline;
  const work = element("div", {}, quiet("Loading the work package…"));
  /** @param {Package} found */
  const show = (found) => {
    const list = element("div");
    const findings = found.findings > 0 ? ` ${number(found.findings)} of its man-hours are expected findings.` : "";
    const totals = `It has ${counted(found.tasks.length, "task")}, costing ${number(found.cost)} with the visit itself.`;
    const print = link("Print…", () => showPrintout(scenario, index, found));
    fill(work, quiet(`Work package ${found.number}, revision ${found.revision}. ${totals}${findings} `, print), list);
    showWorkPackage(
      list,
      { ...found, tasks: found.tasks.map((task) => ({ ...task, yield: task.share })) },
      {
        narrow: true,
        componentCell: (task) =>
          Object.assign(
            link(task.component, () => moveTask(scenario, index, task)),
            { title: "Move this task" },
          ),
        highlight: (task) => search.words.length > 0 && search.words.every((word) => task.keywords.includes(word)),
      },
    );
  };
  /** @type {Promise<Package>} */
  const request = call("GET", at(scenario, `visits/${index}`));
  request.then(show, (error) => fill(work, trouble(error)));
  return [element("h2", {}, visitName(plan, index)), quiet(visitDates(plan, index)), controls(scenario, index), work];
}

/** @type {(scenario: Scenario, index: number) => Content} */
function controls(scenario, index) {
  const { timeline: plan, adjustments } = scenario;
  const visit = visitFinder(scenario, index);
  const date = periodDate(plan, plan.visits.first[index]);
  const aircraft = plan.aircraft.id[plan.visits.aircraft[index]];
  const kind = plan.kinds[plan.visits.kind[index]];

  const start = element("input", { ...firstDays(plan), value: date, required: true, ariaLabel: "First day" });
  const move = element(
    "form",
    { className: "controls" },
    start,
    element("button", {}, "Move"),
    button("Stretch…", () => stretch(scenario, index)),
  );
  move.addEventListener("submit", (event) => {
    event.preventDefault();
    const period = dayOf(plan, start.value) / plan.step;
    attempt(() => session.edit((now) => ({ type: "move_visit", visit: visit(now), period })));
  });

  /** @param {{ aircraft: string, date: string }} pin */
  const isElsewhere = (pin) => pin.aircraft !== aircraft || pin.date !== date;
  const isPinned = !adjustments.pins.every(isElsewhere);
  const pin = {
    aircraft,
    date,
    visit: kind.name,
    station: kind.station,
    end_date: null,
    component: null,
    action: null,
  };
  const togglePin = () =>
    session.adjust(`${isPinned ? "Unpinned" : "Pinned"} ${aircraft} ${kindName(kind)} of ${date}`, ({ pins }) => {
      return { pins: [...pins.filter(isElsewhere), ...(isPinned ? [] : [pin])] };
    });
  const what = plan.kinds.some(({ station }) => station) ? "Station or kind…" : "Change kind…";
  const edits = [
    plan.kinds.length > 1 && button(what, () => changeKind(scenario, index)),
    button(isPinned ? "Unpin" : "Pin", () => attempt(togglePin)),
    button("Remove", () => attempt(() => session.edit((now) => ({ type: "remove_visit", visit: visit(now) })))),
  ];
  const records = [
    button("Done…", () => recordHeld(scenario, index, "done")),
    button("Missed…", () => recordMissed(scenario, index)),
    button("Overruns…", () => recordHeld(scenario, index, "overrun")),
  ];
  return [move, element("div", { className: "controls" }, edits), element("div", { className: "controls" }, records)];
}

/** @type {(scenario: Scenario, index: number) => void} */
function changeKind(scenario, index) {
  const plan = scenario.timeline;
  const visit = visitFinder(scenario, index);
  ask({
    title: `Change ${visitName(plan, index)}`,
    fields: choice(
      "Make it",
      "kind",
      plan.kinds.map((kind, entry) => [entry, kindName(kind)]),
      plan.visits.kind[index],
    ),
    verb: "Change",
    submit: ({ kind }) => session.edit((now) => ({ type: "change_kind", visit: visit(now), kind: Number(kind) })),
  });
}

/** @type {(scenario: Scenario, index: number) => void} */
function stretch(scenario, index) {
  const plan = scenario.timeline;
  const visit = visitFinder(scenario, index);
  const first = plan.visits.first[index] * plan.step;
  ask({
    title: `Stretch ${visitName(plan, index)}`,
    fields: field("Its last day", "last", {
      type: "date",
      min: isoDate(plan, first),
      value: isoDate(plan, plan.visits.lastDay[index]),
    }),
    verb: "Change",
    submit: ({ last }) =>
      session.edit((now) => ({ type: "stretch_visit", visit: visit(now), days: dayOf(plan, last) + 1 - first })),
  });
}

/** @type {(scenario: Scenario, index: number, task: PackageTask) => void} */
function moveTask(scenario, index, task) {
  const plan = scenario.timeline;
  const { visits } = plan;
  const visit = visitFinder(scenario, index);
  const others = d3
    .range(visits.first.length)
    .filter((other) => other !== index && visits.aircraft[other] === visits.aircraft[index]);
  const before = others.findLast((other) => visits.first[other] < visits.first[index]);
  /** @type {[number | string, string][]} */
  const options = others.map((other) => [
    visits.first[other],
    `${kindName(plan.kinds[visits.kind[other]])}, ${visitDates(plan, other)}`,
  ]);
  const day = field("Day", "day", { ...firstDays(plan), value: periodDate(plan, visits.first[index]) });
  const form = ask({
    title: `Move ${task.component}`,
    note: [task.title, `Reason: ${task.reason}${task.due ? `, due ${task.due}` : ""}`].filter(Boolean).join(". "),
    fields: [
      choice("Into", "into", [...options, ["", "A new visit, on another day"]], visits.first[before ?? -1]),
      day,
    ],
    verb: "Move",
    submit: ({ into, day: date }) => {
      const period = into === "" ? dayOf(plan, date) / plan.step : Number(into);
      return session.edit((now) => {
        // A new defect gives the tasks other numbers.
        if (now.items !== scenario.items) throw new Error("The list of tasks has changed. Choose the task again.");
        return { type: "move_task", visit: visit(now), item: task.item, period };
      });
    },
  });
  const showDay = () => day.toggleAttribute("hidden", control(form, "into").value !== "");
  control(form, "into").addEventListener("change", showDay);
  showDay();
}
