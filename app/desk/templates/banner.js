// The banner that reports the last step, and offers the next.
import { button, byId, counted, element, fill, number } from "../views/common.js";
import { attempt, bold, comparisonText, costChange, verdictText } from "./parts.js";
import { session } from "./session.js";

/** @import { Content } from "../views/types.js" */
/** @import { Scenario, SearchFailure, Verdict } from "./types.js" */
/** @typedef {{ mood?: string, first: Content, second?: Content, action?: Content }} Banner */

/** @type {Record<string, string>} */
const STAGES = {
  waiting: "Waiting for a solver to be free",
  reading: "Reading the problem",
  compiling: "Compiling the solver, which is done only once and takes a minute or two",
  building: "Building the model",
  searching: "Searching",
  checking: "Checking the plan",
  explaining: "No legal plan so far. Looking for the reason",
};

/** @type {(text: string, action: () => unknown) => Content} */
const primary = (text, action) => button(text, () => attempt(action), "primary");

export function showBanner() {
  const { mood = "", first, second, action } = content(session.shown);
  const banner = byId("banner");
  const lines = [first, second].filter(Boolean).map((line) => element("p", {}, line));
  for (const line of lines) line.title = line.textContent;
  const text = element("div", {}, lines);
  // A screen reader would say it again at every poll.
  if (session.isSearching && banner.textContent === text.textContent) return;
  banner.className = mood;
  fill(banner, text, action);
}

/** @type {(scenario: Scenario) => Banner} */
function content(scenario) {
  const { verdict, search } = scenario;
  const { failure } = session;
  if (session.isWaiting) return { first: "Checking…" };
  if (search?.running)
    return { first: `${search.stopping ? "Stopping" : (STAGES[search.progress.stage] ?? "Working")}…` };
  if (failure && !(verdict && failure.status === "stopped")) return afterFailure(failure);
  if (!verdict) return { first: "Press Plan to make a first plan, or load a schedule of your own under More." };
  const banner = verdict.legal ? legal(scenario, verdict) : illegal(scenario, verdict);
  return failure ? { ...banner, first: [bold("Stopped. "), "Nothing was changed."] } : banner;
}

/** @type {(failure: SearchFailure) => Banner} */
function afterFailure({ status }) {
  if (status === "stopped") return { first: [bold("Stopped "), "before there was a plan. Nothing was changed."] };
  const what = status === "failed" ? "The search failed. " : "The search found no legal plan. ";
  return { mood: "bad", first: [bold(what), "The Verdict tab says why. Nothing was changed."] };
}

/** @type {(scenario: Scenario, verdict: Verdict) => Banner} */
function legal({ label, lastLegalCost, wasSearched, comparison, origin, held, adjustments }, { objective }) {
  const first = [bold("Legal. "), `${label}.`];
  if (comparison) return { mood: "good", first, second: comparisonText(comparison) };
  if (lastLegalCost === null || label.startsWith("Copied from")) {
    return { mood: "good", first, second: "Drag a visit to move it, or click it to see its work." };
  }
  const caution = origin
    ? ` That is not what this scenario is worth: Compare gives ${origin.name} the same search.`
    : "";
  const against = ` against the last legal plan${wasSearched ? `, after more search.${caution}` : "."}`;
  const pinned = new Set(adjustments.pins.map((pin) => JSON.stringify(pin)));
  const pins = held.pins.filter((pin) => !pinned.has(JSON.stringify(pin)));
  const pin = () => session.adjust("Pinned the edit", (now) => ({ pins: [...now.pins, ...pins] }));
  const second = ["Cost: ", costChange(objective - lastLegalCost), against];
  return { mood: "good", first, second, action: pins.length > 0 && button("Pin it", () => attempt(pin)) };
}

/** @type {(scenario: Scenario, verdict: Verdict) => Banner} */
function illegal({ label, lastLegalCost, undo }, verdict) {
  const { offer } = session;
  const banner = { mood: "bad", first: [bold(`${verdictText(verdict)}. `), `${label}.`] };
  if (!offer) return { ...banner, second: "Looking for the nearest legal plan…" };
  if (offer.effect && offer.cost !== null) {
    const cost =
      lastLegalCost === null
        ? number(offer.cost)
        : [costChange(offer.cost - lastLegalCost), " against the last legal plan"];
    const second = [
      bold("It can be mended: "),
      cost,
      `, with ${counted(offer.effect.visits.length, "visit")} changed.`,
      offer.cost < (lastLegalCost ?? 0) - 1 && " The saving may be from replanning, and not from your edit.",
    ];
    return { ...banner, second, action: primary("Take the mended plan", () => session.takeOffer()) };
  }
  if (offer.isImpossible) {
    const second = [bold("No replan can mend this. "), offer.causes[0]];
    return { ...banner, second, action: undo !== null && primary("Undo", () => session.travel("undo")) };
  }
  const second = offer.causes.length
    ? `No quick mend was found: ${offer.causes[0]}`
    : "This needs a replan of the fleet.";
  return { ...banner, second, action: primary("Replan the fleet", () => session.replan()) };
}
