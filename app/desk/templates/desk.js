// The screen of one scenario: the timeline, the selected visit, the tabs beside it and the search box.
import { byId, counted, dayOf, fill, periodDate } from "../views/common.js";
import d3 from "../views/d3.js";
import { Timeline } from "../views/timeline.js";
import { at, call } from "./api.js";
import { showBanner } from "./banner.js";
import { changesTab } from "./changes_tab.js";
import { dueTab } from "./due.js";
import { attempt } from "./parts.js";
import { scenarioTab } from "./scenario_tab.js";
import { session, visitFinder } from "./session.js";
import { StartFinder } from "./starts.js";
import { showSummary } from "./summary.js";
import { verdictTab } from "./verdict_tab.js";
import { visitTab } from "./visit_tab.js";

/** @import { Content, Marks } from "../views/types.js" */
/** @import { Found, Origin, Projects, Scenario, Screen } from "./types.js" */

const FIRST_VIEW_DAYS = 371; // In a longer view, a day would be too narrow to drop a visit on.
const TYPING_PAUSE = 200; // milliseconds
/** @type {Record<string, (scenario: Scenario, screen: Screen) => Content>} */
const TABS = { verdict: verdictTab, visit: visitTab, due: dueTab, changes: changesTab, scenario: scenarioTab };

/** @implements {Screen} */
export class Desk {
  /** @type {number | null} */
  selected = null;
  /** @type {Origin[]} */
  scenarios = [];
  /** @type {Screen["search"]} */
  search = { text: "", words: [] };
  #tab = "verdict";
  #typing = 0;
  #starts;

  constructor() {
    /** @type {(visit: number, change: { type: "move_visit", period: number } | { type: "stretch_visit", days: number }) => void} */
    const edit = (visit, change) => {
      const found = visitFinder(session.shown, visit);
      this.#starts.stop();
      attempt(() => session.edit((now) => ({ ...change, visit: found(now) })));
    };
    this.timeline = new Timeline(byId("timeline"), {
      onOpen: (visit, byKeyboard) => this.#select(visit, byKeyboard),
      onSelect: (visit) => this.#select(visit),
      editor: {
        onGrab: (visit) => this.#grab(visit),
        onHover: (visit, period) => this.#starts.lookAround(session.shown, visit, period),
        onDrop: (visit, period) => edit(visit, { type: "move_visit", period }),
        onStretch: (visit, days) => edit(visit, { type: "stretch_visit", days }),
      },
    });
    this.#starts = new StartFinder(this.timeline);
    session.onScenario = (previous) => this.#show(previous);
    session.onActivity = () => this.#showActivity();
    session.onOffer = () => this.#showOffer();
    for (const tab of byId("tabs").querySelectorAll("button"))
      tab.addEventListener("click", () => this.#showTab(tab.name));
    byId("find").addEventListener("input", () => {
      clearTimeout(this.#typing);
      this.#typing = setTimeout(() => attempt(() => this.#find()), TYPING_PAUSE);
    });
  }

  /** @type {Screen["reveal"]} */
  reveal(aircraftId, day) {
    const { aircraft, visits, step } = session.shown.timeline;
    const row = aircraft.id.indexOf(aircraftId);
    const visit = visits.first.findIndex(
      (first, each) => visits.aircraft[each] === row && first * step <= day && day <= visits.lastDay[each],
    );
    this.#starts.stop();
    this.selected = visit < 0 ? null : visit;
    this.timeline.select(this.selected);
    this.timeline.reveal(row, day);
  }

  /** @param {Scenario | null} previous */
  #show(previous) {
    const scenario = session.shown;
    const { timeline: plan, verdict, project } = scenario;
    const isSameProject = previous !== null && previous.project.id === project.id;
    const hadFocus = byId("desk").contains(document.activeElement);
    document.title = `${scenario.name}, ${project.name}: maintplan`;
    byId("project-name").textContent = project.name;
    if (!isSameProject) {
      byId("seconds", HTMLInputElement).valueAsNumber = scenario.timeLimit;
      byId("find", HTMLInputElement).value = "";
    }
    if (previous?.id !== scenario.id || previous.name !== scenario.name) attempt(() => this.#listScenarios());

    this.#starts.stop();
    this.selected = isSameProject ? stillSelected(previous, scenario, this.selected) : null;
    this.timeline.show(plan, marksOf(scenario));
    if (!isSameProject) this.timeline.zoomTo(0, FIRST_VIEW_DAYS - 1);
    this.timeline.select(this.selected);
    attempt(() => this.#find());

    const wasMended = previous?.verdict?.legal === false && previous.step < scenario.step && !scenario.held.pins.length;
    if (session.failure || !verdict?.legal || !isSameProject) this.#tab = "verdict";
    else if (scenario.effect && (previous.search?.running || wasMended)) this.#tab = "changes";
    else if (this.#tab === "verdict" && this.selected !== null) this.#tab = "visit";
    this.#showTab(this.#tab);
    this.#showActivity();
    // The control that was used may be gone by now, and the keyboard should not have to start from the top.
    if (hadFocus && document.activeElement === document.body) this.timeline.focus();
  }

  #showOffer() {
    this.timeline.mark({ proposed: proposedVisits() });
    if (this.#tab === "verdict") this.#showTab("verdict");
    this.#showActivity();
  }

  #showActivity() {
    const { verdict, undo, redo } = session.shown;
    const idle = !session.isSearching;
    const needs = { idle, plan: idle && verdict, legal: verdict?.legal, undo: idle && undo, redo: idle && redo };
    for (const [need, isMet] of Object.entries(needs)) {
      for (const control of document.querySelectorAll(`[data-needs=${need}]`))
        control.toggleAttribute("disabled", !isMet);
    }
    byId("undo").title = undo ?? "";
    byId("redo").title = redo ?? "";
    const hadFocus = byId("banner").contains(document.activeElement);
    showSummary();
    showBanner();
    if (hadFocus) this.timeline.focus();
  }

  /**
   * The work package is not fetched for a drag, since the days would have to wait for it.
   * @param {number} visit
   */
  #grab(visit) {
    const hadAnother = this.#tab === "visit" && this.selected !== visit;
    this.selected = visit;
    this.#starts.lookAround(session.shown, visit);
    if (hadAnother) this.#showTab("verdict");
  }

  /** @type {(visit: number, focus?: boolean) => void} */
  #select(visit, focus = false) {
    this.selected = visit;
    this.#showTab("visit");
    this.#starts.lookAround(session.shown, visit);
    if (focus) byId("panel").focus();
  }

  /** @param {string} tab */
  #showTab(tab) {
    this.#tab = tab;
    for (const each of byId("tabs").querySelectorAll("button")) each.ariaSelected = String(each.name === tab);
    fill(byId("panel"), TABS[tab](session.shown, this));
    byId("panel").scrollTop = 0;
  }

  async #find() {
    const scenario = session.shown;
    const typed = () => byId("find", HTMLInputElement).value.trim();
    const text = typed();
    /** @type {Found | null} */
    const found = text ? await call("GET", at(scenario, "find", { text })) : null;
    if (scenario !== session.scenario || text !== typed()) return;
    const isNew = text !== this.search.text;
    this.search = { text, words: found?.words ?? [] };
    this.timeline.filter({ aircraft: found?.aircraft ?? null, visits: found?.visits ? new Set(found.visits) : null });
    byId("found").textContent = found ? foundText(found) : "";
    if (!isNew) return;
    if (found?.visits?.length) {
      const { visits, step } = scenario.timeline;
      this.timeline.reveal(visits.aircraft[found.visits[0]], visits.first[found.visits[0]] * step);
    }
    if (found?.visits) this.#showTab("due");
    else if (this.#tab === "due" || this.#tab === "visit") this.#showTab(this.#tab);
  }

  async #listScenarios() {
    /** @type {Projects} */
    const { projects } = await call("GET", "projects");
    if (!session.scenario) return;
    const { id, project } = session.scenario;
    this.scenarios = projects.find((each) => each.id === project.id)?.scenarios ?? [];
    fill(
      byId("scenario"),
      this.scenarios.map((each) => new Option(each.name, each.id, false, each.id === id)),
    );
  }
}

/** @param {Found} found */
function foundText({ aircraft, visits, actions, items }) {
  if (!visits) return `${aircraft.length} aircraft`;
  if (actions) return `${counted(actions, "time")}, in ${counted(visits.length, "visit")}`;
  return items ? `${counted(items, "task")}, not in this plan` : "No such task";
}

/**
 * The visit that the last edit put in place, or else the one that was selected, under its new index.
 * @type {(previous: Scenario, scenario: Scenario, selected: number | null) => number | null}
 */
function stillSelected(previous, { timeline: plan, held }, selected) {
  const pin = held.pins.at(-1);
  let visit = pin ? visitAt(plan, pin) : -1;
  if (visit < 0 && selected !== null) visit = plan.visits.number.indexOf(previous.timeline.visits.number[selected]);
  return visit < 0 ? null : visit;
}

/** @type {(plan: Scenario["timeline"], place: { aircraft: string, date: string }) => number} */
function visitAt(plan, { aircraft, date }) {
  const row = plan.aircraft.id.indexOf(aircraft);
  return plan.visits.first.findIndex(
    (first, visit) => plan.visits.aircraft[visit] === row && periodDate(plan, first) === date,
  );
}

/** @returns {[number, number][]} */
function proposedVisits() {
  return (session.offer?.effect?.visits ?? []).flatMap((change) =>
    change.new === null ? [] : [[change.aircraft, change.new]],
  );
}

/** @type {(scenario: Scenario) => Marks} */
function marksOf({ timeline: plan, verdict, effect, pinned, events, today, adjustments }) {
  const { visits } = plan;
  const arrivals = new Set((effect?.visits ?? []).map((change) => `${change.aircraft} ${change.new}`));
  /** @type {NonNullable<Marks["flags"]>} */
  const flags = [];
  for (const { aircraft, date, message, visits: behind } of verdict?.violations ?? []) {
    if (aircraft && date) flags.push([plan.aircraft.id.indexOf(aircraft), dayOf(plan, date), message]);
    for (const visit of behind) flags.push([visits.aircraft[visit], visits.first[visit] * plan.step, message]);
  }
  return {
    pinned: new Set(pinned),
    changed: new Set(
      d3.range(visits.first.length).filter((each) => arrivals.has(`${visits.aircraft[each]} ${visits.first[each]}`)),
    ),
    done: new Set(events.filter(({ type }) => type === "done").map((event) => visitAt(plan, event))),
    grounded: adjustments.grounded.map(({ aircraft, first, last }) => [
      plan.aircraft.id.indexOf(aircraft),
      dayOf(plan, first),
      dayOf(plan, last),
    ]),
    proposed: proposedVisits(),
    today: today ? dayOf(plan, today) : null,
    flags,
  };
}
