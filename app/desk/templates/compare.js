// Two scenarios side by side: their figures, and their timelines with the visits that differ marked.
import { button, byId, element, fill, number, table } from "../views/common.js";
import { Timeline } from "../views/timeline.js";
import { at, call } from "./api.js";
import { present, select } from "./dialogs.js";
import { bold, comparisonText, percent, quiet, signed, trouble, verdictText } from "./parts.js";
import { describeAdjustments } from "./scenario_tab.js";
import { session } from "./session.js";

/** @import { Column, Content } from "../views/types.js" */
/** @import { Scenario, Screen, Verdict } from "./types.js" */

const MOST_NAMED = 3;
const LEAST_SECONDS = 6;
/** @type {[string, (verdict: Verdict, scenario: Scenario) => number][]} */
const FIGURES = [
  ["Money spent", (verdict) => verdict.moneySpent],
  ["Total cost", (verdict) => verdict.objective],
  ["Ground hours", (verdict) => verdict.groundHours],
  ["Expected failures", (verdict) => verdict.failures],
  ["Visits", (_, { timeline }) => timeline.visits.first.length],
];

/**
 * Give two scenarios the same search, each for as long as Plan would take, and show the first of them.
 * @type {(scenario: { id: string, revision: number }, against: string) => Promise<void>}
 */
export async function searchAlike(scenario, against) {
  const seconds = Math.max(LEAST_SECONDS, 2 * (byId("seconds", HTMLInputElement).valueAsNumber || 0));
  await call("POST", at(scenario, "search"), { mode: "compare", against, seconds });
  if (scenario.id === session.shown.id) await session.open(scenario.id);
  else location.hash = scenario.id;
}

/** @type {(scenario: Scenario, screen: Screen) => void} */
export function compare(scenario, { scenarios }) {
  const others = scenarios.filter(({ id }) => id !== scenario.id);
  const other = others.find(({ id }) => id === scenario.origin?.id) ?? others.at(0);
  if (!other) throw new Error("There is only one scenario. Copy it under Scenarios, or try a what-if under More.");
  const figures = element("div", { id: "comparison" }, quiet("Loading…"));
  const sides = [other.id, scenario.id].map((id, index) => {
    const chooser = select(
      "scenario",
      scenarios.map((each) => [each.id, each.name]),
      id,
    );
    Object.assign(chooser, { ariaLabel: index ? "Second scenario" : "First scenario", onchange: show });
    const chart = element("div");
    return { chooser, card: element("div", { className: "card" }, chooser, chart), timeline: new Timeline(chart) };
  });
  const hint = element("span", { className: "quiet" }, "A visit that the other plan lacks is outlined in yellow.");
  const charts = element(
    "div",
    { className: "sides" },
    sides.map((side) => side.card),
  );
  const dialog = present("Compare scenarios", [figures, charts], "wide", hint);

  async function show() {
    try {
      /** @type {Scenario[]} */
      const pair = await Promise.all(sides.map(({ chooser }) => call("GET", `scenarios/${chooser.value}`)));
      if (pair.some((each, index) => each.id !== sides[index].chooser.value)) return;
      const measure = () =>
        searchAlike(pair[1], pair[0].id).then(
          () => dialog.close(),
          (error) => figures.append(trouble(error)),
        );
      fill(figures, figureTable(pair), worth(pair, measure));
      sides.forEach(({ timeline }, index) => {
        timeline.show(pair[index].timeline, { changed: visitsOnlyIn(pair[index].timeline, pair[1 - index].timeline) });
      });
    } catch (error) {
      fill(figures, trouble(error));
    }
  }
  show();
}

/** @type {(pair: Scenario[], measure: () => unknown) => Content} */
function worth([first, second], measure) {
  if (first.id === second.id) return null;
  for (const [one, other] of [
    [second, first],
    [first, second],
  ]) {
    if (one.comparison?.againstStep === other.step)
      return element("p", {}, bold(`${one.name}: `), comparisonText(one.comparison));
  }
  const text = "These plans have not had the same search, so their difference is not what the change is worth. ";
  return element("p", {}, text, button("Search both alike", measure, "primary"));
}

/** @type {(plan: Scenario["timeline"], otherPlan: Scenario["timeline"]) => Set<number>} */
function visitsOnlyIn(plan, otherPlan) {
  /** @param {Scenario["timeline"]} timeline */
  const keys = ({ visits }) =>
    visits.first.map((first, visit) => `${visits.aircraft[visit]} ${first} ${visits.kind[visit]}`);
  const others = new Set(keys(otherPlan));
  return new Set(keys(plan).flatMap((key, visit) => (others.has(key) ? [] : [visit])));
}

/** @param {Scenario} scenario */
function differences({ adjustments, events }) {
  const texts = [...describeAdjustments(adjustments), ...events].map(({ text }) => text);
  const others = texts.length > MOST_NAMED ? `; and ${texts.length - MOST_NAMED} more` : "";
  return texts.slice(0, MOST_NAMED).join("; ") + others || "nothing";
}

/**
 * The row without a scenario is that of the differences. An illegal plan leaves work out, so it has none.
 * @param {Scenario[]} pair
 */
function figureTable(pair) {
  /** @type {Column<Scenario | null>[]} */
  const figures = FIGURES.map(([name, of]) => {
    const values = pair.map((each) => (each.verdict ? of(each.verdict, each) : 0));
    /** @param {Scenario | null} row */
    const cell = (row) => (row ? row.verdict && number(values[pair.indexOf(row)]) : signed(values[1] - values[0]));
    return values.some(Boolean) && [name, cell, true];
  });
  /** @type {Column<Scenario | null>[]} */
  const columns = [
    ["Scenario", (row) => (row ? bold(row.name) : "Between these two plans")],
    ["Differs from your files by", (row) => row && differences(row)],
    [
      "Verdict",
      (row) => row && element("b", { className: row.verdict?.legal ? "cheaper" : "dearer" }, verdictText(row.verdict)),
    ],
    ...figures,
    [
      "Proven gap",
      (row) =>
        row?.verdict?.isProvenBest
          ? "Proven the best"
          : typeof row?.verdict?.gap === "number" && percent(row.verdict.gap),
      true,
    ],
  ];
  return table(columns, pair.every((each) => each.verdict?.legal) ? [...pair, null] : pair);
}
