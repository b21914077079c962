// The dialogs that record what happened. Each replans with the least change if that breaks a rule.
import { isoDate, periodDate, visitName } from "../views/common.js";
import { anyDay, ask, asOptions, choice, field, firstDays, spanFields } from "./dialogs.js";
import { lastDate } from "./parts.js";
import { session, visitFinder } from "./session.js";

/** @import { Scenario, Screen } from "./types.js" */

const NOTE = "If that breaks a rule, the plan is mended with the least change.";

/**
 * The real day if the horizon holds it, and else the suggested one.
 * @type {(scenario: Scenario, suggested?: string) => string}
 */
function todayOf({ timeline: plan, today }, suggested = plan.start) {
  const real = new Date().toLocaleDateString("sv");
  const day = plan.start <= real && real <= lastDate(plan) ? real : suggested;
  return [today ?? plan.start, day, lastDate(plan)].sort()[1]; // The middle one keeps the day between the other two.
}

/** @type {(scenario: Scenario, suggested?: string) => HTMLElement} */
function todayField(scenario, suggested) {
  const days = { ...anyDay(scenario.timeline), min: scenario.today ?? scenario.timeline.start };
  const hint =
    "No replan changes the days before it. Work planned on them counts as done, unless it is recorded as missed.";
  return field("Today", "today", { ...days, value: todayOf(scenario, suggested) }, hint);
}

/** @type {(scenario: Scenario, screen: Screen) => HTMLElement} */
export function aircraftChoice({ timeline: plan }, { selected }) {
  const chosen = selected === null ? undefined : plan.aircraft.id[plan.visits.aircraft[selected]];
  return choice("Aircraft", "aircraft", asOptions(plan.aircraft.id), chosen);
}

/** @type {(scenario: Scenario, index: number, type: "done" | "overrun") => void} */
export function recordHeld(scenario, index, type) {
  const plan = scenario.timeline;
  const visit = visitFinder(scenario, index);
  const first = periodDate(plan, plan.visits.first[index]);
  const plannedLast = isoDate(plan, plan.visits.lastDay[index]);
  const last = type === "done" ? plannedLast : isoDate(plan, plan.visits.lastDay[index] + 1);
  ask({
    title: `${visitName(plan, index)} ${type === "done" ? "was done" : "overruns"}`,
    note: `Give its real days. If a task was left out, move that task first. ${NOTE}`,
    fields: [spanFields(firstDays(plan), { first, last }), todayField(scenario, plannedLast)],
    verb: "Record",
    submit: ({ first, last, today }) => session.record((now) => ({ type, visit: visit(now), first, last, today })),
  });
}

/** @type {(scenario: Scenario, index: number) => void} */
export function recordMissed(scenario, index) {
  const plan = scenario.timeline;
  const visit = visitFinder(scenario, index);
  ask({
    title: `${visitName(plan, index)} was missed`,
    note: "None of its work counts as done, and the plan is mended with the least change.",
    fields: todayField(scenario, periodDate(plan, plan.visits.first[index])),
    verb: "Record",
    submit: ({ today }) => session.record((now) => ({ type: "missed", visit: visit(now), today })),
  });
}

/** @type {(scenario: Scenario, screen: Screen) => void} */
export function grounded(scenario, screen) {
  const day = todayOf(scenario);
  ask({
    title: "An aircraft is on the ground",
    note: `It does not fly on these days, but may have visits. ${NOTE}`,
    fields: [
      aircraftChoice(scenario, screen),
      spanFields(anyDay(scenario.timeline), { first: day, last: day }),
      todayField(scenario),
    ],
    verb: "Record",
    submit: ({ aircraft, first, last, today }) =>
      session.record(() => ({ type: "grounded", aircraft, first, last, today })),
  });
}

/** @type {(scenario: Scenario, screen: Screen) => void} */
export function defect(scenario, screen) {
  const kinds = [...new Set(scenario.timeline.kinds.map(({ name }) => name))];
  ask({
    title: "A new defect",
    note: "It becomes a one-off task, which is planned with the least change.",
    fields: [
      aircraftChoice(scenario, screen),
      field("Its number", "task", { maxLength: 100 }),
      field("Description", "title", { required: false, maxLength: 200 }),
      field("Due on", "due", { type: "date", min: scenario.timeline.start }),
      field("Man-hours", "manHours", { type: "number", min: "0", step: "any", value: "1" }),
      kinds.length > 1 && choice("Needs a visit of the kind", "visit", [["", "any"], ...asOptions(kinds)]),
      todayField(scenario),
    ],
    verb: "Record",
    submit: ({ aircraft, task, title, due, manHours, visit, today }) =>
      session.record(() => ({
        type: "defect",
        aircraft,
        task,
        title,
        due,
        man_hours: Number(manHours),
        visit: visit || null,
        today,
      })),
  });
}

/** @type {(scenario: Scenario, screen: Screen) => void} */
export function extension(scenario, screen) {
  ask({
    title: "An approved extension",
    note: "It covers the task's first occurrence in the horizon, and the part that is used shortens the next interval.",
    fields: [
      aircraftChoice(scenario, screen),
      field("Task", "task"),
      field("Extended by", "amount", { placeholder: "50 FH, 10 DY" }),
      field("Reference of the approval", "reference"),
      field("Approved by", "approver"),
      todayField(scenario),
    ],
    verb: "Record",
    submit: ({ aircraft, task, amount, reference, approver, today }) =>
      session.record(() => ({ type: "extension", aircraft, task, amount, reference, approved_by: approver, today })),
  });
}
