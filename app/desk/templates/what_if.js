// The dialogs that change capacity, deliveries or flying. A what-if becomes a scenario of its own.
import { control, isoDate, number, periodDate } from "../views/common.js";
import d3 from "../views/d3.js";
import { at, call } from "./api.js";
import { searchAlike } from "./compare.js";
import { anyDay, ask, asOptions, choice, field, spanFields } from "./dialogs.js";
import { lastDate } from "./parts.js";
import { aircraftChoice } from "./record.js";
import { session } from "./session.js";

/** @import { Content } from "../views/types.js" */
/** @import { Adjustments, Created, Scenario, Screen, Timeline } from "./types.js" */

/**
 * @typedef {object} WhatIf
 * @property {string} title
 * @property {string} note
 * @property {Content} fields
 * @property {(values: Record<string, string>, adjustments: Adjustments) => [string, Partial<Adjustments>]} adjust
 */

/**
 * A dialog starts from the selected visit's days, if there is one.
 * @type {(scenario: Scenario, screen: Screen) => Content}
 */
function selectedSpan({ timeline: plan }, { selected }) {
  if (selected === null) return spanFields(anyDay(plan), { first: plan.start, last: plan.start });
  const first = periodDate(plan, plan.visits.first[selected]);
  return spanFields(anyDay(plan), { first, last: isoDate(plan, plan.visits.lastDay[selected]) });
}

/** @type {(plan: Timeline, text: string) => Content} */
function resourceFields(plan, text) {
  const capped = plan.resources.filter((resource) => resource.capacity.some(Boolean));
  if (!capped.length) throw new Error("This problem has no bay or other resource with a capacity.");
  const amount = { type: "number", value: "1", min: "0.001", step: "any" };
  return [
    choice("Bay, or another resource", "resource", asOptions(capped.map(({ name }) => name))),
    field(text, "amount", amount, "For a skill, man-hours a day."),
  ];
}

/** @type {(scenario: Scenario, screen: Screen) => void} */
export function blackout(scenario, screen) {
  ask({
    title: "Add a blackout",
    note: "The aircraft cannot come in on these days.",
    fields: [aircraftChoice(scenario, screen), selectedSpan(scenario, screen)],
    verb: "Add",
    submit: ({ aircraft, first, last }) =>
      session.adjust(`Added a blackout of ${aircraft}, ${first} to ${last}`, ({ blackouts }) => {
        return { blackouts: [...blackouts, { aircraft, first, last }] };
      }),
  });
}

/** @type {(scenario: Scenario, screen: Screen) => void} */
export function closeBay(scenario, screen) {
  const plan = scenario.timeline;
  const form = ask({
    title: "Close a bay",
    fields: [resourceFields(plan, "How many are closed"), selectedSpan(scenario, screen)],
    verb: "Close it",
    submit: ({ resource, amount, first, last }) =>
      session.adjust(`Closed ${amount} of ${resource}, ${first} to ${last}`, ({ capacity }) => {
        return { capacity: [...capacity, { resource, change: -Number(amount), first, last }] };
      }),
  });
  const keepToCapacity = () => {
    const chosen = plan.resources.find(({ name }) => name === control(form, "resource").value);
    control(form, "amount").max = String(d3.max(chosen?.capacity ?? [], (each) => each));
  };
  control(form, "resource").addEventListener("change", keepToCapacity);
  keepToCapacity();
}

/** @type {(scenario: Scenario, screen: Screen, whatIf: WhatIf) => void} */
function askWhatIf(scenario, { scenarios }, { title, note, fields, adjust }) {
  /** @param {Record<string, string>} values */
  const submit = async (values) => {
    /** @type {Scenario} */
    const base = await call("GET", `scenarios/${values.base}`);
    const [label, changes] = adjust(values, base.adjustments);
    /** @type {Created} */
    const { id } = await call("POST", at(base, "copy"), { name: values.name });
    const edit = {
      type: "adjust",
      label: `From ${base.name}: ${label}`,
      adjustments: { ...base.adjustments, ...changes },
    };
    /** @type {Scenario} */
    const made = await call("POST", at({ id, revision: 1 }, "edits"), { edit }).catch(async (error) => {
      await call("DELETE", at({ id, revision: 1 }));
      throw error;
    });
    if (values.measure) await searchAlike(made, base.id);
    else location.hash = id;
  };
  const base =
    scenario.origin && scenarios.some(({ id }) => id === scenario.origin?.id) ? scenario.origin.id : scenario.id;
  const more = [
    choice(
      "It starts from, with all its changes",
      "base",
      scenarios.map(({ id, name }) => [id, name]),
      base,
    ),
    field("Name of the new scenario", "name", { value: title, maxLength: 200 }),
    field("Search both alike now, to see what it is worth", "measure", {
      type: "checkbox",
      checked: true,
      required: false,
    }),
  ];
  ask({ title, note, fields: [fields, more], verb: "Make the scenario", submit });
}

/** @type {(scenario: Scenario, screen: Screen) => void} */
export function addBay(scenario, screen) {
  const plan = scenario.timeline;
  askWhatIf(scenario, screen, {
    title: "One more bay",
    note: "Days on which it has no capacity at all, such as weekends, stay closed.",
    fields: [
      resourceFields(plan, "How many more"),
      spanFields(anyDay(plan), { first: plan.start, last: lastDate(plan) }),
    ],
    adjust: ({ resource, amount, first, last }, { capacity }) => [
      `added ${amount} to ${resource}, ${first} to ${last}`,
      { capacity: [...capacity, { resource, change: Number(amount), first, last }] },
    ],
  });
}

/** @type {(scenario: Scenario, screen: Screen) => void} */
export function delivery(scenario, screen) {
  const plan = scenario.timeline;
  const { id, inFleet } = plan.aircraft;
  const coming = Math.max(
    0,
    inFleet.findIndex(([first]) => first > 0),
  );
  askWhatIf(scenario, screen, {
    title: "A later delivery",
    note: "The aircraft does not fly before this day, and its status counts as of this day.",
    fields: [
      choice("Aircraft", "aircraft", asOptions(id), id[coming]),
      field("Joins the fleet on", "date", {
        type: "date",
        min: plan.start,
        value: periodDate(plan, inFleet[coming][0]),
      }),
    ],
    adjust: ({ aircraft, date }, { joins }) => [
      `${aircraft} joins the fleet on ${date}`,
      { joins: { ...joins, [aircraft]: date } },
    ],
  });
}

/** @type {(scenario: Scenario, screen: Screen) => void} */
export function flying(scenario, screen) {
  askWhatIf(scenario, screen, {
    title: "More flying",
    note: "It holds for every aircraft, from the first day on.",
    fields: field("Percent more hours and cycles than in your files", "more", {
      type: "number",
      value: "5",
      min: "-99",
      max: "900",
      step: "any",
    }),
    adjust: ({ more }) => [`set the flying to ${number(100 + Number(more))}%`, { flying: 1 + Number(more) / 100 }],
  });
}
