// The load of each bay and skill against its capacity, as strips on the timeline's axis.
import { longDate, number, shortened } from "./common.js";
import d3 from "./d3.js";

/** @import { Plan, Resource } from "./types.js" */

const HEIGHT = 36;
const GAP = 7;
const SLACK = 1e-6;

export class LoadStrips {
  #box;
  #svg;

  /**
   * @param {HTMLElement} parent
   * @param {(event: PointerEvent, lines: string[] | null) => void} tip shows a tooltip, or hides it
   */
  constructor(parent, tip) {
    this.#box = d3.select(parent).append("div").attr("class", "mp-load");
    this.#svg = this.#box.append("svg").attr("role", "img").attr("aria-label", "The load of each resource");
    this.#svg.on("pointerleave", (event) => tip(event, null));
    this.tip = tip;
  }

  /**
   * @param {Plan} plan
   * @param {d3.ScaleLinear<number, number>} x turns a day into pixels; its range starts after the labels
   */
  draw(plan, x) {
    this.#box.attr("hidden", plan.resources.length ? null : "");
    this.#svg.attr("width", x.range()[1]).attr("height", plan.resources.length * HEIGHT);
    this.#svg.on("pointermove", (event) => this.tip(event, describe(plan, x, d3.pointer(event, this.#svg.node()))));
    this.#svg.selectChildren().remove();
    plan.resources.forEach((resource, row) => {
      drawStrip(this.#svg.append("g").attr("transform", `translate(0,${row * HEIGHT})`), plan, x, resource);
    });
  }
}

/**
 * @param {d3.Selection<SVGGElement, unknown, null, undefined>} strip
 * @param {Plan} plan
 * @param {d3.ScaleLinear<number, number>} x
 * @param {Resource} resource
 */
function drawStrip(strip, plan, x, { name, load, capacity }) {
  const [left, right] = x.range();
  const [from, to] = x.domain().map((day) => day / plan.step);
  const periods = d3.range(Math.max(0, Math.floor(from)), Math.min(plan.periods, Math.ceil(to)));
  const peak = d3.max(load) ?? 0;
  const y = d3.scaleLinear([0, Math.max(peak, d3.max(capacity, (each) => each) ?? 0) || 1], [HEIGHT - 1, GAP]);
  /** @param {number} period */
  const edge = (period) => Math.min(right, Math.max(left, x(period * plan.step)));
  /** @type {(className: string, leastWidth: number, heightOf: (period: number) => number) => void} */
  const addBars = (className, leastWidth, heightOf) => {
    const bars = periods.filter(heightOf).map((period) => {
      const width = Math.max(leastWidth, edge(period + 1) - edge(period));
      return `M${edge(period)},${y(0)}V${y(heightOf(period))}h${width}V${y(0)}Z`;
    });
    strip.append("path").attr("class", className).attr("d", bars.join(""));
  };
  addBars("mp-room", 0, (period) => capacity[period] ?? 0);
  addBars("mp-used", 1, (period) => load[period]);
  addBars("mp-over", 3, (period) => (load[period] > (capacity[period] ?? Infinity) + SLACK ? load[period] : 0));
  strip
    .append("path")
    .attr("class", "mp-rule")
    .attr("d", `M0,${HEIGHT - 0.5}H${right}`);
  const label = strip.append("text").attr("class", "mp-label").attr("x", 10).attr("y", 17);
  label.text(shortened(name, 13)).append("title").text(name);
  const note = strip.append("text").attr("class", "mp-small").attr("x", 10).attr("y", 30);
  note.text(`peak ${number(peak)}`);
}

/** @type {(plan: Plan, x: d3.ScaleLinear<number, number>, point: [number, number]) => string[] | null} */
function describe(plan, x, [across, down]) {
  const resource = plan.resources[Math.floor(down / HEIGHT)];
  const period = Math.floor(x.invert(across) / plan.step);
  if (!resource || across < x.range()[0] || period < 0 || period >= plan.periods) return null;
  const capacity = resource.capacity[period];
  const used = number(resource.load[period]) + (capacity === null ? "" : ` of ${number(capacity)}`);
  return [resource.name, longDate(plan, period * plan.step), used + (resource.isSkill ? " man-hours" : "")];
}
