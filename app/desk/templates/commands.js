// What the buttons of the header and the toolbar do. Each takes the scenario on the screen and the `desk`.
import d3 from "../views/d3.js";
import * as Views from "../views/common.js";
import { at, base64Of, call, encodedFiles } from "./api.js";
import { anyDay, ask, choice, field, openDialog } from "./dialogs.js";
import { button, element, lastDate, number, periodDate } from "./parts.js";
import { session } from "./session.js";

export { compare } from "./compare.js";

const TABLES = ".csv,.tsv,.txt,.xlsx,.xlsm,.xls";

export const undo = () => session.travel("undo");
export const redo = () => session.travel("redo");
export const stop = () => session.stop();

const names = (list) => list.map((name) => [name, name]);
const nameField = (value) => field("Name of the scenario", "name", { value, maxLength: 200 });

// A dialog starts from the selected visit, if there is one.
function defaults({ timeline: plan }, desk) {
  if (desk.selected === null) return { aircraft: plan.aircraft.id[0], first: plan.start, last: plan.start };
  const last = Math.min(plan.visits.lastDay[desk.selected], plan.periods * plan.step - 1);
  return {
    aircraft: plan.aircraft.id[plan.visits.aircraft[desk.selected]],
    first: periodDate(plan, plan.visits.first[desk.selected]),
    last: Views.isoDate(plan, last),
  };
}

function spanFields(plan, { first, last }) {
  const from = field("From", "first", { ...anyDay(plan), value: first });
  const to = field("To", "last", { ...anyDay(plan), value: last, min: first });
  from.addEventListener("input", ({ target }) => (to.control.min = target.value || plan.start));
  return [from, to];
}

function resourceChoice(plan) {
  const capped = plan.resources.filter((resource) => resource.capacity.some((capacity) => capacity > 0));
  if (!capped.length) throw new Error("This problem has no bay or other resource with a capacity.");
  return choice("Bay, or another resource", "resource", names(capped.map((resource) => resource.name)));
}

const amountField = (text) => field(text, "amount", { type: "number", value: 1, min: 0, step: "any" }, "For a skill, man-hours a day.");

export function blackout(scenario, desk) {
  const { timeline: plan, adjustments } = scenario;
  const chosen = defaults(scenario, desk);
  ask({
    title: "Add a blackout",
    note: "The aircraft cannot come in on these days.",
    fields: [choice("Aircraft", "aircraft", names(plan.aircraft.id), chosen.aircraft), ...spanFields(plan, chosen)],
    verb: "Add",
    submit: (entry) => {
      const label = `Added a blackout of ${entry.aircraft}, ${entry.first} to ${entry.last}`;
      return session.adjust(scenario, label, { blackouts: [...adjustments.blackouts, entry] });
    },
  });
}

export function closeBay(scenario, desk) {
  const { timeline: plan, adjustments } = scenario;
  ask({
    title: "Close a bay",
    fields: [resourceChoice(plan), amountField("How many are closed"), ...spanFields(plan, defaults(scenario, desk))],
    verb: "Close it",
    submit: ({ resource, amount, first, last }) => {
      const capacity = [...adjustments.capacity, { resource, change: -amount, first, last }];
      return session.adjust(scenario, `Closed ${amount} of ${resource}, ${first} to ${last}`, { capacity });
    },
  });
}

// A what-if becomes a scenario of its own, so that it can be compared with the one that it came from.
function whatIf(scenario, { title, note, fields, adjust }) {
  const submit = async (values) => {
    const [label, changes] = adjust(values);
    const { id } = await call("POST", at(scenario, "copy"), { name: values.name });
    const copy = { id, revision: 1 };
    const edit = { type: "adjust", label, adjustments: { ...scenario.adjustments, ...changes } };
    await call("POST", at(copy, "edits"), { edit }).catch(async (error) => {
      await call("DELETE", at(copy));
      throw error;
    });
    location.hash = id;
  };
  ask({ title, note, fields: [...fields, nameField(title)], verb: "Make the scenario", submit });
}

export function addBay(scenario) {
  const { timeline: plan, adjustments } = scenario;
  whatIf(scenario, {
    title: "One more bay",
    note: "Days on which it has no capacity at all, such as weekends, stay closed.",
    fields: [resourceChoice(plan), amountField("How many more"), ...spanFields(plan, { first: plan.start, last: lastDate(plan) })],
    adjust: ({ resource, amount, first, last }) => [
      `Added ${amount} to ${resource}, ${first} to ${last}`,
      { capacity: [...adjustments.capacity, { resource, change: Number(amount), first, last }] },
    ],
  });
}

export function delivery(scenario) {
  const { timeline: plan, adjustments } = scenario;
  const coming = Math.max(0, plan.aircraft.inFleet.findIndex(([first]) => first > 0));
  const date = periodDate(plan, plan.aircraft.inFleet[coming][0]);
  whatIf(scenario, {
    title: "A later delivery",
    note: "The aircraft does not fly before this day, and its status counts as of this day.",
    fields: [
      choice("Aircraft", "aircraft", names(plan.aircraft.id), plan.aircraft.id[coming]),
      field("Joins the fleet on", "date", { type: "date", min: plan.start, value: date }),
    ],
    adjust: ({ aircraft, date: day }) => [`${aircraft} joins the fleet on ${day}`, { joins: { ...adjustments.joins, [aircraft]: day } }],
  });
}

export function flying(scenario) {
  whatIf(scenario, {
    title: "More flying",
    fields: [field("Percent more hours and cycles than in your files", "more", { type: "number", value: 5, min: -99, max: 900, step: "any" })],
    adjust: ({ more }) => [`Set the flying to ${number(100 + Number(more))}%`, { flying: 1 + more / 100 }],
  });
}

export function replanOptions() {
  const hint = "A task moves only to keep a rule, or to save more than this. Left blank, it is 5% of the plan's cost per task.";
  ask({
    title: "Replan",
    note: "Pins stay where they are. The rest moves as little as pays.",
    fields: [field("Price of moving one task", "price", { type: "number", min: 0, step: "any", required: false }, hint)],
    verb: "Replan",
    submit: ({ price }) => session.replan(price === "" ? null : Number(price)),
  });
}

export function loadSchedule(scenario) {
  ask({
    title: "Load a schedule",
    note: "It becomes this scenario's plan. It needs the columns date, aircraft, component and action, and may have visit.",
    fields: [field("Schedule or plan workbook", "file", { type: "file", accept: TABLES })],
    verb: "Load",
    submit: async ({ file }) => session.edit(scenario, { type: "load_schedule", name: file.name, base64: await base64Of(file) }),
  });
}

export function copy(scenario) {
  ask({
    title: "A new scenario",
    note: `It starts as a copy of ${scenario.name}.`,
    fields: [nameField(`Copy of ${scenario.name}`)],
    verb: "Make the scenario",
    submit: async (values) => (location.hash = (await call("POST", at(scenario, "copy"), values)).id),
  });
}

export function rename(scenario) {
  const submit = (values) => call("POST", at(scenario, "rename"), values).then(() => session.open(scenario.id));
  ask({ title: "Rename the scenario", fields: [nameField(scenario.name)], verb: "Rename", submit });
}

export function remove(scenario, desk) {
  const submit = async () => {
    await call("DELETE", at(scenario));
    location.hash = desk.scenarios.find(({ id }) => id !== scenario.id)?.id ?? "";
  };
  ask({ title: `Delete ${scenario.name}?`, note: "Its plan and its edits will be gone for good.", verb: "Delete", submit });
}

export function roll(scenario) {
  const plan = scenario.timeline;
  const nextMonth = (d3.utcMonth.offset(Views.dateOf(plan, 0)) - Views.dateOf(plan, 0)) / 864e5;
  const suggested = periodDate(plan, Math.min(plan.periods - 1, Math.max(1, Math.round(nextMonth / plan.step))));
  const optionalTable = { type: "file", accept: TABLES, required: false };
  ask({
    title: "Roll on to next month",
    note: "This makes a new project as of that day, with this plan as the one to stay close to. This project stays as it is.",
    fields: [
      field("The new first day", "to", { type: "date", min: periodDate(plan, 1), step: plan.step, value: suggested }),
      field("The work really done", "done", optionalTable, "A schedule. Without one, the plan is taken to have been followed."),
      field("Each aircraft's real totals", "totals", optionalTable, "Columns aircraft, total_hours and total_cycles. Without them, the planned flying counts."),
    ],
    verb: "Roll on",
    submit: async ({ to, done, totals }) => {
      const given = Object.entries({ done, totals }).filter(([, file]) => file.name);
      // Two files may have the same name.
      const nameOf = (role, file) => (done.name === totals.name ? `${role} ${file.name}` : file.name);
      const request = { to, files: await encodedFiles(given.map(([role, file]) => [nameOf(role, file), file])) };
      for (const [role, file] of given) request[role] = nameOf(role, file);
      location.hash = (await call("POST", at(scenario, "roll"), request)).id;
    },
  });
}

export function help() {
  const keys = [
    ["T", "Go to the timeline"],
    ["← → ↑ ↓", "Choose a visit"],
    ["Enter", "Open it: its date, kind, pin and tasks"],
    ["Shift + ← →", "Pick it up. Then ← → move it by a period, and ↑ ↓ by a week"],
    ["Enter, Esc", "Drop it, or put it back"],
    ["+ −", "Zoom. So does Ctrl with the wheel"],
    ["/", "Find"],
    ["Ctrl + Z, Y", "Undo, redo"],
  ];
  const table = Views.table([["Key", ([key]) => element("kbd", {}, key)], ["What it does", ([, text]) => text]], keys);
  const close = element("footer", {}, button("Close", () => dialog.close()));
  const dialog = openDialog({ ariaLabel: "Keys" }, element("h2", {}, "Keys"), table, close);
}
