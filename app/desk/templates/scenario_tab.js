// The tab that lists how a scenario differs from the project's files.
import { link, number } from "../views/common.js";
import { attempt, entries, heading, quiet, sentences } from "./parts.js";
import { session } from "./session.js";
/** @import { Content } from "../views/types.js" */
/** @import { Adjustments, Scenario } from "./types.js" */
/** @typedef {{ text: string, without: (adjustments: Adjustments) => Partial<Adjustments> }} Described */

/**
 * Each adjustment in words, with the change that would take it away.
 * @type {(adjustments: Adjustments) => Described[]}
 */
export function describeAdjustments({ flying, joins, capacity, blackouts, grounded, pins }) {
  /** @type {(key: "capacity" | "blackouts" | "grounded" | "pins", entry: object, text: string) => Described} */
  const listed = (key, entry, text) => ({
    text,
    without: (now) => {
      const index = now[key].findIndex((other) => JSON.stringify(other) === JSON.stringify(entry));
      return index < 0 ? {} : { [key]: now[key].toSpliced(index, 1) };
    },
  });
  const flown = `${number(100 * Math.abs(flying - 1))}% ${flying > 1 ? "more" : "less"} flying`;
  return [
    ...(flying === 1 ? [] : [{ text: flown, without: () => ({ flying: 1 }) }]),
    ...Object.entries(joins).map(([id, date]) => ({
      text: `${id} joins the fleet on ${date}`,
      /** @param {Adjustments} now */
      without: (now) => ({ joins: Object.fromEntries(Object.entries(now.joins).filter(([other]) => other !== id)) }),
    })),
    ...capacity.map((it) => {
      const change = `${number(Math.abs(it.change))} ${it.change > 0 ? "more" : "fewer"}`;
      return listed("capacity", it, `${it.resource}: ${change}, ${it.first} to ${it.last}`);
    }),
    ...blackouts.map((it) => listed("blackouts", it, `Blackout of ${it.aircraft}, ${it.first} to ${it.last}`)),
    ...grounded.map((it) => listed("grounded", it, `${it.aircraft} on the ground, ${it.first} to ${it.last}`)),
    ...pins.map((it) => listed("pins", it, `Pin of ${it.aircraft} ${it.component ?? it.visit} on ${it.date}`)),
  ];
}

/** @type {(scenario: Scenario) => Content} */
export function scenarioTab({ name, origin, adjustments, events, today, frozenUntil, timeline }) {
  const lines = describeAdjustments(adjustments).map(({ text, without }) => {
    return [text, link("Remove", () => attempt(() => session.adjust(`Removed: ${text}`, without)))];
  });
  const thaw = link("Thaw", () => attempt(() => session.edit(() => ({ type: "thaw" }))));
  const leftOut = timeline.leftOut.map(({ task, title, interval }) =>
    [task, title, interval].filter(Boolean).join(", "),
  );
  return [
    heading(`How ${name} differs from your files`),
    origin && quiet(`It started as a copy of ${origin.name}, with all of that scenario's changes.`),
    lines.length ? entries(lines) : quiet("Blackouts, pins, closed bays and what-ifs are listed here."),
    frozenUntil && [heading("Frozen work"), entries([[`The config freezes all work until ${frozenUntil}.`, thaw]])],
    events.length > 0 && [
      heading(`What happened${today ? `, as of ${today}` : ""}`),
      sentences(events.map(({ text }) => text)),
    ],
    leftOut.length > 0 && [heading("Tasks that are left out, and not planned"), sentences(leftOut, "warnings")],
  ];
}
