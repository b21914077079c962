// The scenario on the screen, and every request that changes it.
import { at, call } from "./api.js";
import { attempt, hasCode, messageOf, toast } from "./parts.js";

/** @import { Adjustments, Edit, Offer, Scenario, Search, SearchRequest, Status } from "./types.js" */

const POLL_WHILE_SEARCHING = 150; // milliseconds
const POLL_WHILE_IDLE = 2000;
const MOST_TRIES = 3;
const LEAST_REPLAN_SECONDS = 20; // A replan stops once it has a plan. The rest is for explaining why it has none.
const ITEMS_PER_REPLAN_SECOND = 1500;

class Session {
  /** @type {Scenario | null} */
  scenario = null;
  /** @type {Offer | null} the mend of a plan that breaks rules, once it has come */
  offer = null;
  isWaiting = false; // for the answer to a change
  /** @type {(previous: Scenario | null) => void} a new state has come from the service */
  onScenario = () => {};
  /** @type {() => void} a change was sent, or a search has made progress */
  onActivity = () => {};
  /** @type {() => void} */
  onOffer = () => {};
  #timer = 0;
  #wanted = ""; // the id of the scenario to show
  #offerAskedFor = "";
  /** @type {Promise<void>} */
  #offerSettled = Promise.resolve();
  /** @type {{ scenario: Scenario, edit: string } | null} an edit whose answer was lost */
  #unanswered = null;

  get shown() {
    if (!this.scenario) throw new Error("No scenario is open.");
    return this.scenario;
  }

  get isSearching() {
    return this.scenario?.search?.running ?? false;
  }

  /** Why the last search gave no plan, for as long as the scenario stays as it was then. */
  get failure() {
    const { search, revision } = this.shown;
    return search?.revision === revision ? search.failure : null;
  }

  /** @param {string} id */
  async open(id) {
    this.#wanted = id;
    this.#show(await call("GET", `scenarios/${id}`));
  }

  close() {
    this.#wanted = "";
    this.scenario = null;
    clearTimeout(this.#timer);
  }

  /**
   * Send a request about the scenario as it now stands. If that has changed meanwhile, it is made again for the new state.
   * @template Answer
   * @param {(scenario: Scenario) => Promise<Answer>} request
   * @returns {Promise<Answer>}
   */
  async latest(request) {
    for (let tries = 1; ; tries++) {
      try {
        return await request(this.shown);
      } catch (error) {
        if (!hasCode(error, "stale") || tries === MOST_TRIES) throw error;
        await this.open(this.#wanted);
      }
    }
  }

  /** @param {(scenario: Scenario) => Edit} make gives the edit for a state of the scenario */
  edit(make) {
    return this.#change(() => this.latest((scenario) => this.#sendEdit(scenario, make)));
  }

  /** @type {(label: string, change: (adjustments: Adjustments) => Partial<Adjustments>) => Promise<void>} */
  adjust(label, change) {
    return this.edit(({ adjustments }) => {
      return { type: "adjust", label, adjustments: { ...adjustments, ...change(adjustments) } };
    });
  }

  /**
   * Record an event, and replan with the least change if it breaks a rule.
   * @param {(scenario: Scenario) => Edit} make
   */
  async record(make) {
    await this.edit(make);
    const { step, verdict } = this.shown;
    if (!verdict || verdict.legal) return;
    attempt(async () => {
      await this.#offerSettled;
      if (this.scenario?.step !== step || !this.offer || this.offer.isImpossible) return;
      await (this.offer.effect ? this.takeOffer() : this.replan());
    });
  }

  // These two mean what the planner saw, so they are not sent again against another state.

  /** @param {"undo" | "redo"} direction */
  async travel(direction) {
    if (this.shown[direction]) await this.#change(() => call("POST", at(this.shown, `history/${direction}`)));
  }

  takeOffer() {
    return this.#change(() => call("POST", at(this.shown, "mend")));
  }

  /** @param {SearchRequest} order */
  async search(order) {
    /** @type {Search} */
    const search = await this.latest((scenario) => call("POST", at(scenario, "search"), order));
    // One that has ended already is followed like any other, so that its result is fetched.
    this.shown.search = { ...search, running: true };
    this.onActivity();
    this.#pollSoon();
  }

  /** @param {number | null} moveCost */
  replan(moveCost = null) {
    const seconds = Math.max(LEAST_REPLAN_SECONDS, this.shown.items / ITEMS_PER_REPLAN_SECOND);
    return this.search({ mode: "replan", seconds, move_cost: moveCost });
  }

  stop() {
    return call("POST", `scenarios/${this.shown.id}/stop`);
  }

  /** @type {(scenario: Scenario, make: (scenario: Scenario) => Edit) => Promise<Scenario>} */
  async #sendEdit(scenario, make) {
    if (this.#hasLanded(scenario, make)) {
      this.#unanswered = null;
      return scenario;
    }
    const edit = make(scenario);
    try {
      return await call("POST", at(scenario, "edits"), { edit });
    } catch (error) {
      if (hasCode(error, "offline")) this.#unanswered = { scenario, edit: JSON.stringify(edit) };
      throw error;
    }
  }

  /**
   * Whether this is a second try at an edit that was made although its answer was lost.
   * @type {(scenario: Scenario, make: (scenario: Scenario) => Edit) => boolean}
   */
  #hasLanded(scenario, make) {
    const lost = this.#unanswered;
    if (!lost || lost.scenario.id !== scenario.id || scenario.revision !== lost.scenario.revision + 1) return false;
    try {
      return JSON.stringify(make(lost.scenario)) === lost.edit;
    } catch {
      return false;
    }
  }

  /** @param {() => Promise<Scenario>} request */
  async #change(request) {
    if (this.isWaiting) throw new Error("The last change is still being checked. Try again in a moment.");
    this.isWaiting = true;
    this.onActivity();
    let changed = null;
    try {
      changed = await request();
    } catch (error) {
      if (hasCode(error, "stale")) this.#offerAskedFor = "";
      if (hasCode(error, "stale") || hasCode(error, "offline")) await this.open(this.#wanted).catch(() => {});
      throw error;
    } finally {
      this.isWaiting = false;
      changed ??= this.scenario;
      if (changed) this.#show(changed);
    }
  }

  /** @param {Scenario} scenario */
  #show(scenario) {
    if (scenario.id !== this.#wanted) return;
    const previous = this.scenario;
    if (previous?.id === scenario.id && previous.revision > scenario.revision) return; // Answers can overtake each other.
    this.scenario = scenario;
    const state = `${scenario.id} ${scenario.revision}`;
    if (state !== this.#offerAskedFor) {
      this.#offerAskedFor = state;
      this.offer = null;
      if (scenario.verdict?.legal === false) this.#offerSettled = this.#askForOffer(scenario, state);
    }
    this.onScenario(previous);
    this.#pollSoon();
  }

  /** @type {(scenario: Scenario, state: string) => Promise<void>} */
  async #askForOffer(scenario, state) {
    /** @type {Offer} */
    const offer = await call("GET", at(scenario, "mend")).catch((error) => {
      return { cost: null, effect: null, causes: [messageOf(error)], isImpossible: false };
    });
    if (state !== this.#offerAskedFor || !this.scenario) return;
    this.offer = offer;
    this.onOffer();
  }

  #pollSoon() {
    clearTimeout(this.#timer);
    const pause = this.isSearching ? POLL_WHILE_SEARCHING : POLL_WHILE_IDLE;
    if (this.scenario) this.#timer = setTimeout(() => attempt(() => this.#poll()), pause);
  }

  async #poll() {
    const shown = this.shown;
    try {
      /** @type {Status} */
      const { revision, search } = await call("GET", `scenarios/${shown.id}/status`);
      if (shown !== this.scenario || this.isWaiting) return;
      if (search?.running) {
        shown.search = search;
        this.onActivity();
      } else if (this.isSearching) {
        await this.open(shown.id);
      } else if (revision !== shown.revision) {
        await this.open(shown.id);
        if (this.#unanswered?.scenario.revision !== revision - 1) toast("This scenario was changed in another tab.");
      }
    } finally {
      this.#pollSoon();
    }
  }
}

export const session = new Session();

/**
 * Names a visit by its work package's number, which other edits do not change.
 * @type {(scenario: Scenario, index: number) => (later: Scenario) => number}
 */
export function visitFinder(scenario, index) {
  const number = scenario.timeline.visits.number[index];
  return ({ timeline }) => {
    const found = timeline.visits.number.indexOf(number);
    if (found < 0) throw new Error("That visit is no longer in the plan.");
    return found;
  };
}
