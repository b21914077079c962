// The dates above a timeline.
import { dateOf } from "./common.js";
import d3 from "./d3.js";

/** @import { Plan } from "./types.js" */

const WEEK_LABEL = 50; // pixels that a day and a month need
const MONTH_LABEL = 60;
const LETTER = 7; // pixels, at the most
const GAP = 6;

/**
 * The ticks of an axis. One whose label would run into another's, or off the end, has none.
 * @param {Plan} plan
 * @param {d3.ScaleLinear<number, number>} x turns a day into pixels
 */
export function axisTicks(plan, x) {
  const [from, to] = x.domain();
  const [left, right] = x.range();
  const dates = d3.scaleUtc([dateOf(plan, from), dateOf(plan, to)], [left, right]);
  const isWeekly = (7 * (right - left)) / (to - from) >= WEEK_LABEL;
  const months = Math.max(1, Math.min((right - left) / MONTH_LABEL, (to - from) / 30));
  const days = isWeekly ? dates.ticks(d3.utcMonday) : dates.ticks(months);
  const format = days.every((date) => date.getUTCDate() === 1) ? "%b" : "%-d %b";
  const ticks = days.map((date, index) => {
    const hasYear = index === 0 || date.getUTCFullYear() !== days[index - 1].getUTCFullYear();
    return { at: dates(date), hasYear, label: d3.utcFormat(hasYear ? `${format} %Y` : format)(date) };
  });
  /** @type {[number, number][]} */
  const taken = [[right + GAP, Infinity]];
  for (const tick of d3.sort(ticks, ({ hasYear }) => !hasYear)) {
    const stop = tick.at + LETTER * tick.label.length + GAP;
    if (taken.some(([first, last]) => first < stop && tick.at < last)) tick.label = "";
    else taken.push([tick.at, stop]);
  }
  return ticks;
}
