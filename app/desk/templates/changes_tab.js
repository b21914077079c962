// The tab that lists what the last step changed.
import { counted, element, kindName, link, number, periodDate } from "../views/common.js";
import d3 from "../views/d3.js";
import { andMore, bold, entries, heading, quiet } from "./parts.js";
/** @import { Content } from "../views/types.js" */
/** @import { Effect, Scenario, Screen } from "./types.js" */

/** @type {(scenario: Scenario, screen: Screen) => Content} */
export function changesTab(scenario, screen) {
  const { effect, label } = scenario;
  if (!effect) return [heading(label), quiet("What an edit or a replan changes is listed here.")];
  if (!Object.keys(effect.horizonTaskCounts).length)
    return [heading(label), effectLists(scenario, screen, effect, false)];
  return [
    element("h2", {}, "Because of what happened"),
    quiet("These changes are needed even within the old horizon."),
    element("div", { id: "own-changes" }, effectLists(scenario, screen, effect, false)),
    element("h2", {}, "Because the horizon is longer"),
    element("div", { id: "horizon-changes" }, effectLists(scenario, screen, effect, true)),
  ];
}

/** @type {(scenario: Scenario, screen: Screen, effect: Effect, isFromHorizon: boolean) => Content} */
export function effectLists({ timeline: plan }, screen, effect, isFromHorizon) {
  /** @type {(change: { aircraft: number, old: number | null, new: number | null }, name: string) => Content[]} */
  const entry = (change, name) => {
    const [from, to] = [change.old, change.new].map((period) => period !== null && periodDate(plan, period));
    const what = !from
      ? `added on ${to}`
      : !to
        ? `dropped from ${from}`
        : from === to
          ? `changed on ${to}`
          : `moved from ${from} to ${to}`;
    const aircraft = plan.aircraft.id[change.aircraft];
    const show = link("Show", () => screen.reveal(aircraft, (change.new ?? change.old ?? 0) * plan.step));
    return [[bold(`${aircraft} ${name} `), what], show];
  };
  const visits = effect.visits.filter((change) => change.isFromHorizon === isFromHorizon);
  const tasks = effect.tasks.filter((change) => change.isFromHorizon === isFromHorizon);
  const counts = Object.entries(isFromHorizon ? effect.horizonTaskCounts : effect.taskCounts);
  const visitEntries = visits.map((change) => {
    const [old, now] = [change.oldKind, change.kind].map((kind) => kindName(plan.kinds[kind]));
    return entry(change, old === now ? now : `${old}, now ${now},`);
  });
  const summary = `Tasks: ${counts.map(([kind, count]) => `${number(count)} ${kind}`).join(", ") || "none changed"}`;
  return [
    quiet(`${counted(visits.length, "visit")} changed`),
    entries(visitEntries),
    element(
      "details",
      {},
      element("summary", { className: "quiet" }, summary),
      entries(tasks.map((change) => entry(change, change.name))),
      andMore(d3.sum(counts, ([, count]) => count) - tasks.length),
    ),
  ];
}
