// Asks the checker on which days the selected visit could start, nearest first, and shades them on the timeline.
import d3 from "../views/d3.js";
import { at, call } from "./api.js";

const DAYS_EACH_WAY = 21;
const LEAST_PERIODS_EACH_WAY = 8;

export class StartFinder {
  #timeline;
  #subject = null; // { scenario, visit, verdicts, around }
  #isAsking = false;

  constructor(timeline) {
    this.#timeline = timeline;
  }

  lookAround(scenario, visit, period = scenario.timeline.visits.first[visit]) {
    if (this.#subject?.scenario !== scenario || this.#subject.visit !== visit) {
      this.#subject = { scenario, visit, verdicts: new Map() };
    }
    this.#subject.around = period;
    this.#timeline.showStarts(visit, this.#subject.verdicts);
    this.#ask();
  }

  stop() {
    this.#subject = null;
  }

  #unjudged() {
    if (!this.#subject) return [];
    const { scenario, verdicts, around } = this.#subject;
    const { periods, step } = scenario.timeline;
    const reach = Math.max(LEAST_PERIODS_EACH_WAY, Math.ceil(DAYS_EACH_WAY / step));
    const near = d3.range(Math.max(0, around - reach), Math.min(periods, around + reach + 1));
    return d3.sort(near.filter((period) => !verdicts.has(period)), (period) => Math.abs(period - around));
  }

  // One request at a time, each of them short, so that a drop is never kept waiting for long.
  async #ask() {
    if (this.#isAsking) return;
    this.#isAsking = true;
    for (let periods; (periods = this.#unjudged()).length; ) {
      const subject = this.#subject;
      try {
        const answers = await call("POST", at(subject.scenario, "starts"), { visit: subject.visit, periods });
        for (const answer of answers) subject.verdicts.set(answer.period, { state: answer.ok ? "legal" : "mendable", text: answer.text });
      } catch (error) {
        for (const period of periods) subject.verdicts.set(period, { ok: null, text: error.message });
      }
      if (subject === this.#subject) this.#timeline.showStarts(subject.visit, subject.verdicts);
    }
    this.#isAsking = false;
  }
}
