// Two scenarios side by side: their figures, and their timelines with the visits that differ marked.
import { Timeline } from "../views/timeline.js";
import * as Views from "../views/common.js";
import { call } from "./api.js";
import { openDialog } from "./dialogs.js";
import { describeAdjustments } from "./panels.js";
import { button, element, number, percent, quiet, signed, trouble, verdictText } from "./parts.js";

const FIGURES = [
  ["Money spent", ({ verdict }) => verdict.moneySpent],
  ["Total cost", ({ verdict }) => verdict.objective],
  ["Ground hours", ({ verdict }) => verdict.groundHours],
  ["Expected failures", ({ verdict }) => verdict.failures],
  ["Visits", ({ timeline }) => timeline.visits.first.length],
];

export function compare(scenario, desk) {
  const other = desk.scenarios.find(({ id }) => id !== scenario.id);
  if (!other) throw new Error("There is only one scenario. Copy it under Scenarios, or try a what-if under More.");
  const figures = element("div", { id: "comparison" }, quiet("Loading…"));
  const sides = [other.id, scenario.id].map((id, index) => {
    const options = desk.scenarios.map((each) => new Option(each.name, each.id, false, each.id === id));
    const select = element("select", { ariaLabel: index ? "Second scenario" : "First scenario", onchange: show }, options);
    const chart = element("div");
    return { select, card: element("div", { className: "card" }, select, chart), timeline: new Timeline(chart) };
  });
  const hint = element("span", { className: "quiet spacer" }, "A visit that the other plan lacks is outlined in yellow.");
  const heading = element("div", { className: "heading" }, element("h2", {}, "Compare scenarios"), hint, button("Close", () => dialog.close()));
  const charts = element("div", { className: "sides" }, sides.map((side) => side.card));
  const dialog = openDialog({ className: "wide", ariaLabel: "Compare scenarios" }, heading, figures, charts);

  async function show() {
    try {
      const pair = await Promise.all(sides.map(({ select }) => call("GET", `scenarios/${select.value}`)));
      if (pair.some((each, index) => each.id !== sides[index].select.value)) return;
      figures.replaceChildren(table(pair));
      sides.forEach(({ timeline }, index) => {
        timeline.show(pair[index].timeline, { changed: visitsOnlyIn(pair[index].timeline, pair[1 - index].timeline) });
      });
    } catch (error) {
      figures.replaceChildren(trouble(error));
    }
  }
  show();
}

function visitsOnlyIn(plan, otherPlan) {
  const keys = ({ visits }) => visits.first.map((first, visit) => `${visits.aircraft[visit]} ${first} ${visits.kind[visit]}`);
  const others = new Set(keys(otherPlan));
  return new Set(keys(plan).flatMap((key, visit) => (others.has(key) ? [] : [visit])));
}

function table(pair) {
  const MOST_NAMED = 3;
  const adjustments = (scenario) => {
    const texts = describeAdjustments(scenario.adjustments).map(([text]) => text);
    return texts.slice(0, MOST_NAMED).join("; ") + (texts.length > MOST_NAMED ? `; and ${texts.length - MOST_NAMED} more` : "");
  };
  const verdict = (scenario) => element("b", { className: scenario.verdict?.legal ? "cheaper" : "dearer" }, verdictText(scenario.verdict));
  const figureColumn = ([name, of]) => {
    const difference = () => (pair.every((each) => each.verdict) ? element("b", {}, signed(of(pair[1]) - of(pair[0]))) : "");
    return [name, (scenario) => (scenario ? (scenario.verdict ? number(of(scenario)) : "") : difference()), true];
  };
  const isOfUse = ([, of]) => pair.some((each) => each.verdict && of(each));
  // The row without a scenario is that of the differences.
  const columns = [
    ["Scenario", (scenario) => element("b", {}, scenario?.name ?? "Difference")],
    ["Differs from your files by", (scenario) => scenario && (adjustments(scenario) || "nothing")],
    ["Verdict", (scenario) => scenario && verdict(scenario)],
    ...FIGURES.filter(isOfUse).map(figureColumn),
    ["Proven gap", (scenario) => (typeof scenario?.verdict?.gap === "number" ? percent(scenario.verdict.gap) : ""), true],
  ];
  return Views.table(columns, [...pair, null]);
}
