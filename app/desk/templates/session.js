// The scenario on the screen, and every request that changes it. The views listen for its events:
//   "scenario"  a new state of the scenario has come from the service
//   "activity"  an edit was sent, or a search has made progress
import { at, call } from "./api.js";
import { toast } from "./parts.js";

const POLL_WHILE_SEARCHING = 150; // milliseconds
const POLL_WHILE_IDLE = 2000;
const LEAST_REPLAN_SECONDS = 20; // A replan stops by itself once it has a plan. The rest is for explaining why it has none.
const ITEMS_PER_REPLAN_SECOND = 1500;

class Session extends EventTarget {
  scenario = null;
  isWaiting = false; // for the answer to a change
  #timer;
  #wanted = null; // the id of the scenario to show

  get isSearching() {
    return this.scenario?.search?.running ?? false;
  }

  // Why the last search found no plan, for as long as the scenario stays as it was then.
  get failure() {
    const search = this.scenario.search;
    return search?.revision === this.scenario.revision ? search.failure : null;
  }

  async open(id) {
    this.#wanted = id;
    this.#show(await call("GET", `scenarios/${id}`));
  }

  close() {
    this.#wanted = null;
    this.scenario = null;
    clearTimeout(this.#timer);
  }

  // `shown` is the scenario as the planner saw it when choosing the edit.
  edit(shown, edit) {
    return this.#change(at(shown, "edits"), { edit });
  }

  adjust(shown, label, changes) {
    return this.edit(shown, { type: "adjust", label, adjustments: { ...shown.adjustments, ...changes } });
  }

  async travel(direction) {
    if (this.scenario[direction]) await this.#change(at(this.scenario, `history/${direction}`));
  }

  async search(order) {
    const scenario = this.scenario;
    scenario.search = await this.#refreshingIfStale(call("POST", at(scenario, "search"), order));
    this.dispatchEvent(new Event("activity"));
    this.#pollSoon();
  }

  replan(moveCost = null) {
    const seconds = Math.max(LEAST_REPLAN_SECONDS, this.scenario.items / ITEMS_PER_REPLAN_SECOND);
    return this.search({ mode: "replan", seconds, move_cost: moveCost });
  }

  stop() {
    return call("POST", `scenarios/${this.scenario.id}/stop`);
  }

  async #change(path, body) {
    if (this.isWaiting) throw new Error("The last change is still being checked. Try again in a moment.");
    this.isWaiting = true;
    this.dispatchEvent(new Event("activity"));
    let changed;
    try {
      changed = await this.#refreshingIfStale(call("POST", path, body));
    } finally {
      this.isWaiting = false;
      if (changed ?? this.scenario) this.#show(changed ?? this.scenario);
    }
  }

  async #refreshingIfStale(request) {
    try {
      return await request;
    } catch (error) {
      if (error.code === "stale") await this.open(this.#wanted);
      throw error;
    }
  }

  #show(scenario) {
    if (scenario.id !== this.#wanted) return;
    const previous = this.scenario;
    if (previous?.id === scenario.id && previous.revision > scenario.revision) return; // Answers can overtake each other.
    this.scenario = scenario;
    this.dispatchEvent(new CustomEvent("scenario", { detail: { previous } }));
    this.#pollSoon();
  }

  #pollSoon() {
    clearTimeout(this.#timer);
    if (this.scenario) this.#timer = setTimeout(() => this.#poll(), this.isSearching ? POLL_WHILE_SEARCHING : POLL_WHILE_IDLE);
  }

  async #poll() {
    const shown = this.scenario;
    try {
      const { revision, search } = await call("GET", `scenarios/${shown.id}/status`);
      if (shown !== this.scenario || this.isWaiting) return;
      if (this.isSearching && !search?.running) {
        if (!search) toast("The service was restarted during the search. The plan is as it was before.");
        await this.open(shown.id);
      } else if (revision !== shown.revision) {
        await this.open(shown.id);
        toast("This scenario was changed in another tab. You now see its latest state.");
      } else if (search?.running) {
        shown.search = search;
        this.dispatchEvent(new Event("activity"));
      }
    } catch (error) {
      toast(error.message);
    } finally {
      this.#pollSoon();
    }
  }
}

export const session = new Session();

// Run what a click or a key has asked for, and say why if it fails.
export const reporting = (action) => async (...values) => {
  try {
    await action(...values);
  } catch (error) {
    toast(error.message);
  }
};
