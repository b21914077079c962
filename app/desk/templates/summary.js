// The strip of figures above the timeline.
import { byId, counted, element, fill, longDate, number } from "../views/common.js";
import { percent, verdictText } from "./parts.js";
import { session } from "./session.js";

/** @import { Content } from "../views/types.js" */
/** @import { Scenario, Search, Verdict } from "./types.js" */
/** @typedef {[id: string, name: string, value: Content, hint?: string] | false} Figure */

const TIMED_STAGES = ["building", "searching", "explaining"];
const WORKING = { plan: "Planning…", replan: "Replanning…", compare: "Comparing…" };

let lastReport = { key: "", seen: 0 }; // the search's progress as last reported, and when that was first seen

/**
 * A search reports only when it gains something, so the clock is carried on from its last report.
 * @param {Search} search
 */
function secondsUsed({ progress: { stage, seconds = 0 }, limit }) {
  const key = `${session.shown.id} ${stage} ${seconds}`;
  if (lastReport.key !== key) lastReport = { key, seen: performance.now() };
  const since = TIMED_STAGES.includes(stage) ? (performance.now() - lastReport.seen) / 1000 : 0;
  return Math.min(limit, seconds + since);
}

export function showSummary() {
  const scenario = session.shown;
  const { verdict } = scenario;
  const search = scenario.search?.running ? scenario.search : null;
  const mood = search ? "working" : !verdict ? "" : verdict.legal ? "good" : "bad";
  const textContent = search ? WORKING[search.mode] : verdictText(verdict);
  Object.assign(byId("verdict"), { className: `pill ${mood}`, textContent });
  const figures = search ? searchFigures(search) : verdict ? planFigures(scenario, verdict) : problemFigures(scenario);
  const nodes = figures
    .filter((figure) => figure !== false)
    .map(([id, name, value, title = ""]) =>
      element("div", { title }, element("dt", {}, name), element("dd", { id }, value)),
    );
  fill(byId("figures"), nodes);
  byId("plan-form").hidden = Boolean(search);
  Object.assign(byId("stop"), { hidden: !search, disabled: search?.stopping ?? false });
  byId("stop").textContent = search?.mode === "compare" ? "Stop" : "Stop and keep the best";
  Object.assign(byId("progress"), { hidden: !search, value: search ? secondsUsed(search) / search.limit : 0 });
}

/** @type {(search: Search) => Figure[]} */
function searchFigures(search) {
  const { progress, limit, mode } = search;
  const cost = typeof progress.objective === "number" ? number(progress.objective) : "none yet";
  return [
    mode !== "compare" && ["best", mode === "replan" ? "Best so far, with the price of moves" : "Best so far", cost],
    mode === "plan" && ["gap", "Proven gap", typeof progress.gap === "number" ? percent(progress.gap) : "none yet"],
    ["time", "Time", `${Math.floor(secondsUsed(search))} of ${Math.round(limit)} s`],
  ];
}

/** @type {(verdict: Verdict) => Content} */
function gapText({ gap, isProvenBest, objective, lowerBound }) {
  if (gap === null) return "–";
  if (isProvenBest) return "Proven the best";
  return [percent(gap), element("small", { className: "quiet" }, ` (${number(objective - (lowerBound ?? 0))})`)];
}

/** @type {(scenario: Scenario, verdict: Verdict) => Figure[]} */
function planFigures({ timeline }, verdict) {
  return [
    ["spent", "Money spent", number(verdict.moneySpent), "On the visits and their work, and as expected on failures"],
    [
      "cost",
      verdict.legal ? "Total cost" : "Cost before a mend",
      number(verdict.objective),
      "With downtime, failures and life used up",
    ],
    ["gap", "Proven gap", gapText(verdict), "The most that any legal plan could save. Plan proves it."],
    ["hours", "Ground hours", number(verdict.groundHours)],
    ["visits", "Visits", number(timeline.visits.first.length)],
    timeline.leftOut.length > 0 && [
      "left-out",
      "Tasks left out",
      number(timeline.leftOut.length),
      "See the Scenario tab",
    ],
  ];
}

/** @type {(scenario: Scenario) => Figure[]} */
function problemFigures({ timeline, items }) {
  return [
    ["fleet", "Aircraft", number(timeline.aircraft.id.length)],
    ["items", "Tasks and parts on them", number(items)],
    ["horizon", "Horizon", `${counted(timeline.periods * timeline.step, "day")} from ${longDate(timeline, 0)}`],
  ];
}
