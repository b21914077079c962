// The tabs beside the timeline. Each takes the scenario and the `desk`, and gives its content.
import { showWorkPackage } from "../views/work_package.js";
import d3 from "../views/d3.js";
import * as Views from "../views/common.js";
import { at, call } from "./api.js";
import { ask, choice, field, firstDays } from "./dialogs.js";
import { button, counted, element, entries, link, number, periodDate, quiet, trouble } from "./parts.js";
import { reporting, session } from "./session.js";

const heading = (text) => element("h3", {}, text);
const andMore = (total, listed) => total > listed && quiet(`And ${number(total - listed)} more.`);
const plain = (lines, className) => entries(lines.map((line) => [line]), className);

export function verdict(scenario, desk) {
  const { verdict: found, timeline, effect } = scenario;
  const content = session.failure ? noPlan(session.failure) : [];
  const line = (finding) => {
    const canShow = finding.date !== null;
    return [finding.message, canShow && link("Show", () => desk.reveal(finding.aircraft, Views.dayOf(timeline, finding.date)))];
  };
  if (found?.legal) content.push(heading("The checker finds no rule broken."));
  if (found && !found.legal) {
    content.push(heading("What breaks"), entries(found.violations.map(line), "violations"));
    content.push(andMore(found.violationCount, found.violations.length));
  }
  if (found?.warningCount) {
    content.push(heading("Warnings"), entries(found.warnings.map(line), "warnings"), andMore(found.warningCount, found.warnings.length));
  }
  const fromInput = [...scenario.project.notes, ...scenario.inputWarnings, ...(effect?.warnings ?? [])];
  if (fromInput.length) content.push(heading("From reading your files"), plain(fromInput, "warnings"));
  if (!found) return content.length ? content : [heading("Your files were read without a fault."), quiet("There is no plan to judge yet.")];
  const columns = [["Part", ([name]) => name], ["Cost", ([, cost]) => number(cost), true]];
  return [...content, heading("What the total cost is made of"), Views.table(columns, found.parts.filter(([, cost]) => cost))];
}

function noPlan({ error, status, clash, relief, notes }) {
  if (error) return [heading("The search failed"), trouble(error)];
  const isProven = status === "infeasible";
  return [
    element("h2", {}, isProven ? "No legal plan exists" : "No legal plan was found"),
    ...notes.map((note) => quiet(note)),
    ...(clash.length ? [heading(isProven ? "These cannot all hold" : "These stood in the way"), plain(clash, "violations")] : []),
    ...(relief.length ? [heading("These changes together would give a plan"), plain(relief, "warnings")] : []),
    clash.length > 0 && !isProven && quiet("That is no proof that none exists: Plan, with more time, may find one."),
    !clash.length && !notes.length && quiet("The search ended before it had a plan or a reason. Give it more time."),
  ];
}

export function visit(scenario, desk) {
  const index = desk.selected;
  if (index === null) return [quiet("Click a visit to see its work package. Or go to the timeline, choose one with the arrow keys and press Enter.")];
  const plan = scenario.timeline;
  const work = element("div", {}, quiet("Loading the work package…"));
  const options = {
    narrow: true,
    componentCell: (task) => Object.assign(link(task.component, () => moveTask(scenario, index, task)), { title: "Move this task" }),
    highlight: (task) => desk.wantedWork !== "" && task.keywords.includes(desk.wantedWork),
  };
  call("GET", at(scenario, `visits/${index}`)).then(
    (workPackage) => showWorkPackage(work, workPackage, options),
    (error) => work.replaceChildren(trouble(error)),
  );
  const totals = `${counted(plan.visits.count[index], "task")}, costing ${number(plan.visits.cost[index])} with the visit itself`;
  return [
    element("h2", {}, Views.visitName(plan, index)),
    quiet(Views.visitDates(plan, index), element("br"), totals),
    ...visitControls(scenario, index),
    work,
  ];
}

function visitControls(scenario, index) {
  const { timeline: plan, adjustments } = scenario;
  const date = periodDate(plan, plan.visits.first[index]);
  const aircraft = plan.aircraft.id[plan.visits.aircraft[index]];
  const edit = reporting((change) => session.edit(scenario, { visit: index, ...change }));

  const start = element("input", { ...firstDays(plan), value: date, required: true, ariaLabel: "First day" });
  const move = element("form", { className: "controls" }, start, element("button", {}, "Move"));
  move.addEventListener("submit", (event) => {
    event.preventDefault();
    edit({ type: "move_visit", period: Views.dayOf(plan, start.value) / plan.step });
  });
  const changeKind = () =>
    ask({
      title: `Change ${Views.visitName(plan, index)}`,
      fields: [choice("Kind of visit", "kind", plan.kinds.map(({ name }, kind) => [kind, name]), plan.visits.kind[index])],
      verb: "Change",
      submit: ({ kind }) => session.edit(scenario, { type: "change_kind", visit: index, kind: Number(kind) }),
    });
  const kind = plan.kinds[plan.visits.kind[index]].name;
  const others = adjustments.pins.filter((pin) => pin.aircraft !== aircraft || pin.date !== date);
  const isPinned = others.length < adjustments.pins.length;
  const togglePin = reporting(() => {
    const pins = isPinned ? others : [...others, { aircraft, date, visit: kind }];
    return session.adjust(scenario, `${isPinned ? "Unpinned" : "Pinned"} ${aircraft} ${kind} of ${date}`, { pins });
  });
  const buttons = [
    plan.kinds.length > 1 && button("Change kind…", changeKind),
    button(isPinned ? "Unpin" : "Pin", togglePin),
    button("Remove", () => edit({ type: "remove_visit" })),
  ];
  return [move, element("div", { className: "controls" }, buttons)];
}

function moveTask(scenario, index, task) {
  const plan = scenario.timeline;
  const { visits } = plan;
  const others = d3.range(visits.first.length).filter((other) => other !== index && visits.aircraft[other] === visits.aircraft[index]);
  const before = others.findLast((other) => visits.first[other] < visits.first[index]);
  const name = (other) => `${plan.kinds[visits.kind[other]].name}, ${Views.visitDates(plan, other)}`;
  const options = [...others.map((other) => [visits.first[other], name(other)]), ["", "A new visit, on another day"]];
  const day = field("Day", "day", { ...firstDays(plan), value: periodDate(plan, visits.first[index]) });
  const form = ask({
    title: `Move ${task.component}`,
    note: [task.title, `Reason: ${task.reason}${task.due ? `, due ${task.due}` : ""}`].filter(Boolean).join(". "),
    fields: [choice("Into", "into", options, visits.first[before]), day],
    verb: "Move",
    submit: ({ into, day: date }) => {
      const period = into === "" ? Views.dayOf(plan, date) / plan.step : Number(into);
      return session.edit(scenario, { type: "move_task", visit: index, item: task.item, period });
    },
  });
  const showDay = () => (day.hidden = form.elements.into.value !== "");
  form.elements.into.addEventListener("change", showDay);
  showDay();
}

export function changes({ effect, label, timeline: plan }, desk) {
  if (!effect?.visits) return [heading(label), quiet("What an edit or a replan changes is listed here.")];
  const what = ({ from, to }) => {
    if (from === null) return `added on ${periodDate(plan, to)}`;
    if (to === null) return `dropped from ${periodDate(plan, from)}`;
    return from === to ? `on ${periodDate(plan, to)}` : `moved from ${periodDate(plan, from)} to ${periodDate(plan, to)}`;
  };
  const line = (change, name) => {
    const aircraft = plan.aircraft.id[change.aircraft];
    const show = link("Show", () => desk.reveal(aircraft, (change.to ?? change.from) * plan.step));
    return [[element("b", {}, `${aircraft} ${name} `), what(change)], show];
  };
  const kindOf = ({ kind, oldKind }) => (kind === oldKind ? "" : `${plan.kinds[oldKind].name} became `) + plan.kinds[kind].name;
  const counts = Object.entries(effect.taskCounts);
  return [
    heading(label),
    heading(`${counted(effect.visits.length, "visit")} changed`),
    entries(effect.visits.map((change) => line(change, kindOf(change)))),
    heading(`Tasks: ${counts.map(([kind, count]) => `${number(count)} ${kind}`).join(", ") || "none changed"}`),
    entries(effect.tasks.map((change) => line(change, change.name))),
    andMore(d3.sum(counts, ([, count]) => count), effect.tasks.length),
  ];
}

// Each adjustment in words, with the change that would take it away.
export function describeAdjustments({ flying, joins, capacity, blackouts, pins }) {
  const fromList = (key, list, words) => list.map((entry, index) => [words(entry), { [key]: list.toSpliced(index, 1) }]);
  const withoutDelivery = (id) => ({ joins: Object.fromEntries(Object.entries(joins).filter(([other]) => other !== id)) });
  return [
    ...(flying === 1 ? [] : [[`${number(100 * Math.abs(flying - 1))}% ${flying > 1 ? "more" : "less"} flying`, { flying: 1 }]]),
    ...Object.entries(joins).map(([id, date]) => [`${id} joins the fleet on ${date}`, withoutDelivery(id)]),
    ...fromList("capacity", capacity, (it) => `${it.resource}: ${number(Math.abs(it.change))} ${it.change > 0 ? "more" : "fewer"}, ${it.first} to ${it.last}`),
    ...fromList("blackouts", blackouts, (it) => `Blackout of ${it.aircraft}, ${it.first} to ${it.last}`),
    ...fromList("pins", pins, (it) => `Pin of ${it.aircraft} ${it.component ?? it.visit} on ${it.date}`),
  ];
}

export function scenario(shown) {
  const lines = describeAdjustments(shown.adjustments).map(([text, without]) => {
    return [text, link("Remove", reporting(() => session.adjust(shown, `Removed: ${text}`, without)))];
  });
  const leftOut = shown.timeline.leftOut.map(({ task, title, interval }) => [task, title, interval].filter(Boolean).join(", "));
  return [
    heading(`How ${shown.name} differs from your files`),
    lines.length ? entries(lines) : quiet("It does not. Blackouts, pins, closed bays and what-ifs are listed here."),
    ...(leftOut.length ? [heading("Tasks that are left out, and not planned"), plain(leftOut, "warnings")] : []),
  ];
}
