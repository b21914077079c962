// The screen of one scenario: the timeline, the selected visit, the tabs beside it and the search box.
import { Timeline } from "../views/timeline.js";
import d3 from "../views/d3.js";
import * as Views from "../views/common.js";
import { at, call } from "./api.js";
import * as panels from "./panels.js";
import { byId, counted, periodDate } from "./parts.js";
import { reporting, session } from "./session.js";
import { StartFinder } from "./starts.js";
import { showSummary } from "./summary.js";

const FIRST_VIEW_DAYS = 371; // In a longer view, a day would be too narrow to drop a visit on.
const TYPING_PAUSE = 200; // milliseconds

export class Desk {
  selected = null; // the index of a visit
  scenarios = []; // the id and the name of each of the project's
  wantedWork = ""; // what the search box matches tasks by
  #tab = "verdict";
  #starts;
  #typing;

  constructor() {
    const lookAround = (visit, period) => this.#starts.lookAround(session.scenario, visit, period);
    const drop = (visit, period) => {
      this.#starts.stop();
      return session.edit(session.scenario, { type: "move_visit", visit, period });
    };
    this.timeline = new Timeline(byId("timeline"), {
      onOpen: (visit, byKeyboard) => this.#select(visit, { focus: byKeyboard }),
      onSelect: (visit) => this.#select(visit),
      editor: { onGrab: (visit) => this.#select(visit), onHover: lookAround, onDrop: reporting(drop) },
    });
    this.#starts = new StartFinder(this.timeline);
    session.addEventListener("scenario", ({ detail }) => this.#show(detail.previous));
    session.addEventListener("activity", () => this.#showActivity());
    byId("tabs").addEventListener("click", ({ target }) => target.dataset.tab && this.#showTab(target.dataset.tab));
    byId("find").addEventListener("input", () => {
      clearTimeout(this.#typing);
      this.#typing = setTimeout(reporting(() => this.#find()), TYPING_PAUSE);
    });
  }

  // Bring a day of an aircraft into view, and select its visit there if it has one.
  reveal(aircraftId, day) {
    const { aircraft, visits, step } = session.scenario.timeline;
    const row = aircraft.id.indexOf(aircraftId);
    const isThere = (first, visit) => visits.aircraft[visit] === row && first * step <= day && day <= visits.lastDay[visit];
    const visit = visits.first.findIndex(isThere);
    this.#starts.stop();
    this.selected = visit < 0 ? null : visit;
    this.timeline.select(this.selected);
    this.timeline.reveal(row, day);
  }

  #show(previous) {
    const { scenario } = session;
    const { timeline: plan, verdict, effect } = scenario;
    const isAnotherProject = previous?.project.id !== scenario.project.id;
    const hadFocus = byId("desk").contains(document.activeElement);
    document.title = `${scenario.name}, ${scenario.project.name}: maintplan`;
    byId("project-name").textContent = scenario.project.name;
    if (isAnotherProject) {
      byId("seconds").value = scenario.timeLimit;
      byId("find").value = "";
    }
    if (previous?.id !== scenario.id || previous.name !== scenario.name) reporting(() => this.#listScenarios())();

    this.#starts.stop();
    this.selected = isAnotherProject ? null : this.#stillSelected(previous, scenario);
    this.timeline.show(plan, this.#marks(scenario));
    if (isAnotherProject) this.timeline.zoomTo(0, FIRST_VIEW_DAYS - 1);
    this.timeline.select(this.selected);
    reporting(() => this.#find())();

    const wasReplanned = previous?.search?.running && effect?.visits?.length > 0;
    if (session.failure || !verdict?.legal || isAnotherProject) this.#tab = "verdict";
    else if (wasReplanned) this.#tab = "changes";
    else if (this.#tab === "verdict" && this.selected !== null) this.#tab = "visit";
    this.#showTab(this.#tab);
    this.#showActivity();
    // The control that was used may be gone by now, and the keyboard should not have to start from the top.
    if (hadFocus && document.activeElement === document.body) this.timeline.focus();
  }

  #showActivity() {
    const { scenario } = session;
    const isIdle = !session.isSearching;
    const met = { idle: isIdle, plan: isIdle && scenario.verdict, legal: scenario.verdict?.legal };
    for (const control of document.querySelectorAll("[data-needs]")) control.disabled = !met[control.dataset.needs];
    for (const direction of ["undo", "redo"]) {
      Object.assign(byId(direction), { disabled: !isIdle || !scenario[direction], title: scenario[direction] ?? "" });
    }
    const hadFocus = byId("banner").contains(document.activeElement);
    showSummary();
    if (hadFocus) this.timeline.focus();
  }

  // The visit that the last edit put in place, or else the one that was selected, under its new index.
  #stillSelected(previous, { timeline: plan, effect }) {
    const placeOf = ({ aircraft, visits, ...rest }, visit) => `${aircraft.id[visits.aircraft[visit]]} ${periodDate(rest, visits.first[visit])}`;
    const places = plan.visits.first.map((_, visit) => placeOf(plan, visit));
    const wanted = (effect?.pins ?? []).map((pin) => `${pin.aircraft} ${pin.date}`);
    if (this.selected !== null) wanted.push(placeOf(previous.timeline, this.selected));
    return wanted.map((place) => places.indexOf(place)).find((visit) => visit >= 0) ?? null;
  }

  #marks({ timeline: plan, verdict, effect, pinned }) {
    const arrivals = new Set((effect?.visits ?? []).map((change) => `${change.aircraft} ${change.to}`));
    const hasArrived = (visit) => arrivals.has(`${plan.visits.aircraft[visit]} ${plan.visits.first[visit]}`);
    const placed = (verdict?.violations ?? []).filter((finding) => finding.aircraft && finding.date);
    return {
      pinned: new Set(pinned),
      changed: new Set(d3.range(plan.visits.first.length).filter(hasArrived)),
      flags: placed.map(({ aircraft, date, message }) => [plan.aircraft.id.indexOf(aircraft), Views.dayOf(plan, date), message]),
    };
  }

  #select(visit, { focus = false } = {}) {
    this.selected = visit;
    this.#showTab("visit");
    this.#starts.lookAround(session.scenario, visit);
    if (focus) byId("panel").focus();
  }

  #showTab(tab) {
    this.#tab = tab;
    for (const each of byId("tabs").children) each.ariaSelected = each.dataset.tab === tab;
    byId("panel").replaceChildren(...panels[tab](session.scenario, this).filter(Boolean));
    byId("panel").scrollTop = 0;
  }

  async #find() {
    const { scenario } = session;
    const text = byId("find").value.trim();
    const found = text ? await call("GET", at(scenario, "find", { text })) : { aircraft: null, visits: null, work: "" };
    if (scenario !== session.scenario || text !== byId("find").value.trim()) return;
    const isNew = found.work !== this.wantedWork;
    this.wantedWork = found.work;
    this.timeline.filter({ aircraft: found.aircraft, visits: found.visits && new Set(found.visits) });
    if (!text) byId("found").textContent = "";
    else if (!found.visits) byId("found").textContent = `${found.aircraft.length} aircraft`;
    else byId("found").textContent = found.actions ? `${counted(found.actions, "time")}, in ${counted(found.visits.length, "visit")}` : "Not in the plan";
    if (!isNew) return;
    if (found.visits?.length) {
      const { visits, step } = scenario.timeline;
      this.timeline.reveal(visits.aircraft[found.visits[0]], visits.first[found.visits[0]] * step);
    }
    if (this.#tab === "visit") this.#showTab("visit");
  }

  async #listScenarios() {
    const { projects } = await call("GET", "projects");
    if (!session.scenario) return;
    const { id, project } = session.scenario;
    this.scenarios = projects.find((each) => each.id === project.id)?.scenarios ?? [];
    byId("scenario").replaceChildren(...this.scenarios.map((each) => new Option(each.name, each.id, false, each.id === id)));
  }
}
