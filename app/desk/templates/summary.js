// The strip of figures above the timeline, and the banner that reports the last step.
import * as Views from "../views/common.js";
import { button, byId, costChange, counted, element, number, percent, verdictText } from "./parts.js";
import { reporting, session } from "./session.js";

const STAGES = {
  waiting: "Waiting for the solver to be free",
  reading: "Reading the problem",
  compiling: "Compiling the solver, which is done only once and takes a minute or two",
  building: "Building the model",
  searching: "Searching",
  checking: "Checking the plan",
  explaining: "No legal plan so far. Looking for the reason",
};
const TIMED_STAGES = ["building", "searching", "explaining"];

let lastReport = null; // the search's progress as last reported, and when that was first seen

// A search reports only when it gains something, so the clock is carried on from its last report.
function secondsUsed({ progress, limit }) {
  const key = `${session.scenario.id} ${progress.stage} ${progress.seconds}`;
  if (lastReport?.key !== key) lastReport = { key, seen: performance.now() };
  const since = TIMED_STAGES.includes(progress.stage) ? (performance.now() - lastReport.seen) / 1000 : 0;
  return Math.min(limit, progress.seconds + since);
}

export function showSummary() {
  const { scenario, isSearching } = session;
  const { verdict, search } = scenario;
  const mood = isSearching ? "working" : !verdict ? "" : verdict.legal ? "good" : "bad";
  const working = search?.mode === "replan" ? "Replanning…" : "Planning…";
  Object.assign(byId("verdict"), { className: `pill ${mood}`, textContent: isSearching ? working : verdictText(verdict) });
  const figures = isSearching ? searchFigures(search) : verdict ? planFigures(scenario) : problemFigures(scenario);
  const figure = ([id, name, value, hint = ""]) =>
    element("div", { title: hint }, element("dt", {}, name), element("dd", { id }, value));
  byId("figures").replaceChildren(...figures.filter(Boolean).map(figure));
  byId("plan-form").hidden = isSearching;
  Object.assign(byId("stop"), { hidden: !isSearching, disabled: search?.stopping ?? false });
  Object.assign(byId("progress"), { hidden: !isSearching, value: isSearching ? secondsUsed(search) / search.limit : 0 });
  showBanner();
}

function searchFigures(search) {
  const { progress, limit, mode } = search;
  const cost = progress.objective === null ? "none yet" : number(progress.objective);
  return [
    ["best", mode === "replan" ? "Best so far, with the price of moves" : "Best so far", cost],
    mode === "plan" && ["gap", "Proven gap", progress.gap === null ? "none yet" : percent(progress.gap)],
    ["time", "Time", `${Math.floor(secondsUsed(search))} of ${Math.round(limit)} s`],
  ];
}

function planFigures({ verdict, timeline }) {
  const excess = () => element("small", { className: "quiet" }, ` ${number(Math.max(0, verdict.objective - verdict.lowerBound))}`);
  const gap = verdict.gap === null ? "–" : [percent(verdict.gap), excess()];
  return [
    ["spent", "Money spent", number(verdict.moneySpent), "On the visits and their work, and as expected on failures"],
    ["cost", "Total cost", number(verdict.objective), "With downtime, failures and life used up. Planning makes this least."],
    ["gap", "Proven gap", gap, "The most that any legal plan could save. Plan proves it."],
    ["hours", "Ground hours", number(verdict.groundHours)],
    ["visits", "Visits", number(timeline.visits.first.length)],
    timeline.leftOut.length > 0 && ["left-out", "Tasks left out", number(timeline.leftOut.length), "See the Scenario tab"],
  ];
}

function problemFigures({ timeline, items }) {
  return [
    ["fleet", "Aircraft", number(timeline.aircraft.id.length)],
    ["items", "Tasks and parts on them", number(items)],
    ["horizon", "Horizon", `${counted(timeline.periods * timeline.step, "day")} from ${Views.longDate(timeline, 0)}`],
  ];
}

function showBanner() {
  const [mood, text, action] = bannerContent();
  const banner = byId("banner");
  const line = element("p", {}, text);
  line.title = line.textContent;
  // A screen reader would say it again at every poll.
  if (session.isSearching && banner.textContent === line.textContent) return;
  banner.className = mood;
  banner.replaceChildren(line, action ?? "");
}

function bannerContent() {
  const { scenario, failure } = session;
  const { verdict, effect, label, search } = scenario;
  if (session.isWaiting) return ["", "Checking…"];
  if (session.isSearching) return ["", `${search.stopping ? "Stopping" : (STAGES[search.progress.stage] ?? "Working")}…`];
  if (failure) return ["bad", [element("b", {}, "The search found no legal plan. "), "The Verdict tab says why. Nothing was changed."]];
  if (!verdict) return ["", "Press Plan to make a first plan, or load a schedule of your own under More."];
  const text = [element("b", {}, verdict.legal ? "Legal. " : `${verdictText(verdict)}. `)];
  if (effect?.costBefore !== undefined) text.push("Cost: ", costChange(verdict.objective - effect.costBefore), ". ");
  text.push(`${label}.`);
  if (effect?.costBefore === undefined) text.push(" Drag a visit to move it, or click it to see its work.");
  return [verdict.legal ? "good" : "bad", text, bannerAction(scenario)];
}

function bannerAction(scenario) {
  const { verdict, effect, adjustments } = scenario;
  const isHeld = (pin) => adjustments.pins.some((held) => Object.keys(pin).every((key) => held[key] === pin[key]));
  const pins = (effect?.pins ?? []).filter((pin) => !isHeld(pin));
  const pinAndReplan = async () => {
    const label = `Pinned ${pins[0].aircraft} ${pins[0].component ?? pins[0].visit} to ${pins[0].date}`;
    await session.adjust(scenario, label, { pins: [...adjustments.pins, ...pins] });
    if (!session.scenario.verdict.legal) await session.replan();
  };
  if (pins.length) return button(verdict.legal ? "Pin it" : "Pin it and replan the rest", reporting(pinAndReplan), "primary");
  return verdict.legal ? null : button("Replan", reporting(() => session.replan()), "primary");
}
