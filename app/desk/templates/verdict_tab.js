// The tab that lists what breaks, what would mend it, and the warnings.
import { dayOf, element, link, number, periodDate, table, visitName } from "../views/common.js";
import { effectLists } from "./changes_tab.js";
import { andMore, entries, heading, quiet, Refused, sentences, trouble } from "./parts.js";
import { session } from "./session.js";

/** @import { Content } from "../views/types.js" */
/** @import { FindingLine, Scenario, Screen, SearchFailure } from "./types.js" */

const MOST_VISITS_NAMED = 12;

/** @type {(scenario: Scenario, screen: Screen) => Content} */
export function verdictTab(scenario, screen) {
  const { verdict, project, inputWarnings } = scenario;
  const { failure, offer } = session;
  /** @type {(lines: FindingLine[], className: string) => Content} */
  const list = (lines, className) =>
    entries(
      lines.map((line) => findingEntry(scenario, screen, line)),
      className,
    );
  // What happened last month explains the violations, so it comes before them.
  const notes = project.notes.length > 0 && [
    heading("When this project was made"),
    sentences(project.notes, "warnings"),
  ];
  const notesComeFirst = verdict?.legal === false && scenario.lastLegalCost === null;
  return [
    failure && failure.status !== "stopped" && noPlan(failure),
    notesComeFirst && notes,
    !verdict && [heading("Your files were read without a fault."), quiet("There is no plan to judge yet.")],
    verdict?.legal && heading("The checker finds no rule broken."),
    offer?.causes.length ? [heading("What stands in the way"), sentences(offer.causes, "violations")] : null,
    offer?.effect && [heading("What the mended plan changes"), effectLists(scenario, screen, offer.effect, false)],
    verdict?.legal === false && [
      heading("What breaks"),
      list(verdict.violations, "violations"),
      andMore(verdict.violationsNotListed),
    ],
    verdict?.warnings.length
      ? [heading("Warnings"), list(verdict.warnings, "warnings"), andMore(verdict.warningsNotListed)]
      : null,
    !notesComeFirst && notes,
    inputWarnings.length > 0 && [heading("From reading your files"), sentences(inputWarnings, "warnings")],
    verdict && [
      heading("What the total cost is made of"),
      table(
        [
          ["Part", ([name]) => name],
          ["Cost", ([, cost]) => number(cost), true],
        ],
        verdict.parts.filter(([, cost]) => cost),
      ),
    ],
  ];
}

/** @type {(scenario: Scenario, screen: Screen, line: FindingLine) => Content[]} */
function findingEntry({ timeline: plan }, screen, { message, aircraft, date, visits }) {
  /** @param {number} visit */
  const reveal = (visit) =>
    screen.reveal(plan.aircraft.id[plan.visits.aircraft[visit]], plan.visits.first[visit] * plan.step);
  if (!visits.length) return [message, date && link("Show", () => screen.reveal(aircraft, dayOf(plan, date)))];
  const links = visits.slice(0, MOST_VISITS_NAMED).map((visit) => {
    return element(
      "div",
      {},
      link(`${visitName(plan, visit)}, ${periodDate(plan, plan.visits.first[visit])}`, () => reveal(visit)),
    );
  });
  return [[message, links, andMore(visits.length - links.length)], link("Show", () => reveal(visits[0]))];
}

/** @type {(failure: SearchFailure) => Content} */
function noPlan({ error, status, clash, relief, notes }) {
  if (error) return [heading("The search failed"), trouble(new Refused(error))];
  const isProven = status === "infeasible";
  return [
    element("h2", {}, isProven ? "No legal plan exists" : "No legal plan was found"),
    notes.map((note) => quiet(note)),
    clash.length > 0 && [
      heading(isProven ? "These cannot all hold" : "These stood in the way"),
      sentences(clash, "violations"),
    ],
    relief.length > 0 && [heading("These changes together would give a plan"), sentences(relief, "warnings")],
    clash.length > 0 && !isProven && quiet("That is no proof that none exists: Plan, with more time, may find one."),
    !clash.length && !notes.length && quiet("The search ended before it had a plan or a reason. Give it more time."),
  ];
}
