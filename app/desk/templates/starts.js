// Asks the checker on which days the selected visit could start, nearest first, and shades them on the timeline.
import d3 from "../views/d3.js";
import { at, call } from "./api.js";
import { messageOf } from "./parts.js";

/** @import { Timeline } from "../views/timeline.js" */
/** @import { StartVerdict as Shading } from "../views/types.js" */
/** @import { Scenario, StartVerdict } from "./types.js" */
/** @typedef {{ scenario: Scenario, visit: number, verdicts: Map<number, Shading>, around: number }} Subject */

const DAYS_EACH_WAY = 21;
const LEAST_PERIODS_EACH_WAY = 8;

export class StartFinder {
  #timeline;
  #isAsking = false;
  /** @type {Subject | null} */
  #subject = null;

  /** @param {Timeline} timeline */
  constructor(timeline) {
    this.#timeline = timeline;
  }

  /** @type {(scenario: Scenario, visit: number, around?: number) => void} */
  lookAround(scenario, visit, around = scenario.timeline.visits.first[visit]) {
    if (this.#subject?.scenario !== scenario || this.#subject.visit !== visit) {
      this.#subject = { scenario, visit, verdicts: new Map(), around };
    }
    this.#subject.around = around;
    this.#timeline.showStarts(visit, this.#subject.verdicts);
    this.#ask();
  }

  stop() {
    this.#subject = null;
  }

  // One request at a time, each of them short, so that a drop is never kept waiting for long.
  async #ask() {
    if (this.#isAsking) return;
    this.#isAsking = true;
    while (this.#subject && unjudged(this.#subject).length) {
      const subject = this.#subject;
      const periods = unjudged(subject);
      try {
        /** @type {StartVerdict[]} */
        const answers = await call("POST", at(subject.scenario, "starts"), { visit: subject.visit, periods });
        for (const answer of answers) subject.verdicts.set(answer.period, answer);
      } catch (error) {
        for (const period of periods) subject.verdicts.set(period, { state: "unknown", text: messageOf(error) });
      }
      if (subject === this.#subject) this.#timeline.showStarts(subject.visit, subject.verdicts);
    }
    this.#isAsking = false;
  }
}

/** @param {Subject} subject */
function unjudged({ scenario, verdicts, around }) {
  const { periods, step } = scenario.timeline;
  const reach = Math.max(LEAST_PERIODS_EACH_WAY, Math.ceil(DAYS_EACH_WAY / step));
  const near = d3.range(Math.max(0, around - reach), Math.min(periods, around + reach + 1));
  return d3.sort(
    near.filter((period) => !verdicts.has(period)),
    (period) => Math.abs(period - around),
  );
}
