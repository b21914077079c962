// The fleet's timeline: a row of visits for each aircraft, and below it the load of each resource.
// It only draws. Whether a day is legal is told to it through `showStarts`.
import { axisTicks } from "./axis.js";
import { counted, kindName, longDate, number, visitDates, visitName } from "./common.js";
import d3 from "./d3.js";
import { LoadStrips } from "./load.js";
import { colourOf, drawRow } from "./rows.js";
/** @import { Held, Scene, Subject } from "./rows.js" */
/** @import { Marks, Plan, StartVerdict, TimelineOptions } from "./types.js" */
/** @typedef {{ aircraft: number[] | null, visits: Set<number> | null }} Filter */

export const LABEL_WIDTH = 104;

const AXIS_HEIGHT = 26;
const CLICK_PIXELS = 3;
/** @type {[string, number][]} */
const SPANS = [
  ["Month", 35],
  ["Quarter", 98],
  ["Year", 371],
  ["All", Infinity],
];
/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** @type {Plan} */
const NO_PLAN = {
  start: "1970-01-01",
  periods: 0,
  step: 1,
  kinds: [],
  aircraft: { id: [], type: [], inFleet: [] },
  visits: { aircraft: [], kind: [], first: [], last: [], lastDay: [], count: [], manHours: [] },
  waits: [],
  blackouts: [],
  resources: [],
};

/** @type {(event: Event) => Subject} */
const subjectOf = (event) => /** @type {Subject} */ (d3.select(/** @type {Element} */ (event.target)).datum() ?? {});

export class Timeline {
  #options;
  #root;
  #legend;
  #zoomButtons;
  #axis;
  #scroller;
  #svg;
  #load;
  #tooltip;
  #speech;
  #plan = NO_PLAN;
  #x = d3.scaleLinear();
  #days = [0, 0]; // the first day in view, and the day after the last
  #printing = false;
  /** @type {number[]} the aircraft shown, from the top */
  #rows = [];
  /** @type {Filter} */
  #shown = { aircraft: null, visits: null };
  /** @type {Marks} */
  #marks = {};
  /** @type {Map<number, number[]>} */
  #visitsOf = new Map();
  /** @type {number | null} */
  #selected = null;
  /** @type {Held | null} */
  #moving = null;
  /** @type {Held | null} the visit that was let go, until the plan that results is shown */
  #dropped = null;
  /** @type {Scene["starts"]} */
  #starts = null;

  /**
   * @param {HTMLElement} parent
   * @param {TimelineOptions} [options]
   */
  constructor(parent, options = {}) {
    this.#options = options;
    this.#root = d3.select(parent).classed("mp-timeline", true).classed("mp-editable", Boolean(options.editor));
    const bar = this.#root.append("div").attr("class", "mp-bar");
    this.#legend = bar.append("div").attr("class", "mp-legend");
    this.#zoomButtons = this.#addZoomButtons(bar.append("div").attr("class", "mp-zoom"));
    this.#axis = this.#root.append("svg").attr("class", "mp-axis").attr("height", AXIS_HEIGHT);
    const rows = this.#root.append("div").attr("class", "mp-rows").attr("tabindex", 0).attr("role", "application");
    rows.attr("aria-label", "The fleet's visits. The arrow keys choose a visit, and Enter opens it.");
    this.#scroller = /** @type {HTMLDivElement} */ (rows.node());
    this.#svg = rows.append("svg");
    this.#load = new LoadStrips(parent, (event, lines) => this.#tip(lines, event));
    this.#tooltip = this.#root.append("div").attr("class", "mp-tip").attr("hidden", "");
    this.#speech = this.#root.append("div").attr("class", "mp-speech").attr("aria-live", "polite");
    this.#listen();
  }

  /** @type {(plan: Plan, marks?: Marks) => void} */
  show(plan, marks = {}) {
    const { start, periods, step } = this.#plan;
    this.#plan = plan;
    this.#marks = marks;
    this.#selected = null;
    this.#moving = null;
    this.#dropped = null;
    this.#starts = null;
    this.#tip(null);
    if (start !== plan.start || periods !== plan.periods || step !== plan.step) this.#days = [0, this.#horizonDays];
    this.#visitsOf = d3.group(d3.range(plan.visits.first.length), (visit) => plan.visits.aircraft[visit]);
    const { names } = this.#series;
    const entries = this.#legend.selectAll("span").data(names).join("span");
    entries.text((name) => name).style("--swatch", (_, series) => colourOf(names, series));
    this.filter(this.#shown);
  }

  /** @param {Marks} marks to lay over those that were shown with the plan */
  mark(marks) {
    this.#marks = { ...this.#marks, ...marks };
    this.#draw();
  }

  /** @param {Filter} shown the aircraft to keep to, and the visits that are not dimmed; null means all */
  filter(shown) {
    this.#shown = shown;
    const fleet = this.#plan.aircraft.id.length;
    this.#rows = (shown.aircraft ?? d3.range(fleet)).filter((index) => index < fleet);
    this.#draw();
  }

  /** @type {(firstDay: number, lastDay: number) => void} */
  zoomTo(firstDay, lastDay) {
    const span = Math.min(this.#horizonDays, Math.max(14, 4 * this.#plan.step, lastDay + 1 - firstDay));
    const first = Math.max(0, Math.min(firstDay, this.#horizonDays - span));
    this.#days = [first, first + span];
    this.#draw();
  }

  /** @param {number | null} visit to outline and bring into view */
  select(visit) {
    if (visit !== this.#selected) this.#starts = null;
    this.#selected = visit;
    if (visit !== null) {
      this.reveal(this.#plan.visits.aircraft[visit], this.#plan.visits.first[visit] * this.#plan.step);
      this.#speech.text(this.#describe(visit).join(". "));
    }
    this.#draw();
  }

  /** @type {(aircraft: number, day: number) => void} */
  reveal(aircraft, day) {
    const [from, to] = this.#days;
    if (day < from || day >= to) this.zoomTo(day - (to - from) / 2, day + (to - from) / 2 - 1);
    const scroller = this.#scroller;
    const top = this.#rows.indexOf(aircraft) * this.#rowHeight;
    if (top < 0) return;
    scroller.scrollTop = Math.min(top, Math.max(scroller.scrollTop, top + this.#rowHeight - scroller.clientHeight));
  }

  /**
   * Shade the periods on which a visit could start.
   * @type {(visit: number, verdicts: Map<number, StartVerdict>) => void}
   */
  showStarts(visit, verdicts) {
    this.#starts = { visit, verdicts };
    this.#draw();
  }

  focus() {
    this.#scroller.focus({ preventScroll: true });
  }

  get #horizonDays() {
    return this.#plan.periods * this.#plan.step;
  }

  get #rowHeight() {
    return this.#rows.length > 12 ? 24 : this.#rows.length > 8 ? 28 : 40;
  }

  get #series() {
    return this.#marks.series ?? { names: this.#plan.kinds.map(kindName), of: this.#plan.visits.kind };
  }

  /** @param {number} visit */
  #describe(visit) {
    const { manHours, count } = this.#plan.visits;
    const work = counted(count[visit], "task") + (manHours[visit] ? `, ${number(manHours[visit])} man-hours` : "");
    return [visitName(this.#plan, visit), visitDates(this.#plan, visit), work];
  }

  // Drawing

  #draw() {
    const width = this.#scroller.clientWidth;
    if (this.#plan === NO_PLAN || !width) return;
    const height = this.#rowHeight;
    this.#x = d3.scaleLinear(this.#days, [LABEL_WIDTH, width]);
    this.#svg.attr("width", width).attr("height", Math.max(1, this.#rows.length) * height);
    this.#svg.selectChildren().remove();
    this.#drawAxis(width);
    /** @type {Scene} */
    const scene = {
      plan: this.#plan,
      marks: this.#marks,
      series: this.#series,
      x: this.#x,
      height,
      selected: this.#selected,
      shown: this.#shown.visits,
      held: this.#moving ?? this.#dropped,
      starts: this.#starts,
      isEditable: Boolean(this.#options.editor),
    };
    for (const row of this.#rowsInView()) {
      const group = this.#svg.append("g").attr("transform", `translate(0,${row * height})`);
      drawRow(group, scene, this.#rows[row], this.#visitsOf.get(this.#rows[row]) ?? []);
    }
    this.#load.draw(this.#plan, this.#x);
    const span = Math.round(this.#days[1] - this.#days[0]);
    this.#zoomButtons.attr("aria-pressed", ([, days]) => Math.min(days, this.#horizonDays) === span);
    this.#zoomButtons.attr("hidden", ([, days]) => (days < Infinity && days >= this.#horizonDays ? "" : null));
    if (this.#moving) this.#tipForMove(this.#moving);
  }

  // Only these rows are drawn, so that a fleet of thousands scrolls as easily as one of ten.
  #rowsInView() {
    if (this.#printing) return d3.range(this.#rows.length);
    const { scrollTop, clientHeight } = this.#scroller;
    const first = Math.floor(scrollTop / this.#rowHeight) - 5;
    const stop = Math.ceil((scrollTop + clientHeight) / this.#rowHeight) + 5;
    return d3.range(Math.max(0, first), Math.min(this.#rows.length, stop));
  }

  /** @param {number} width */
  #drawAxis(width) {
    const ticks = axisTicks(this.#plan, this.#x);
    const labels = this.#axis.attr("width", width).selectAll("text").data(ticks).join("text");
    labels.text(({ label }) => label).classed("mp-year", ({ hasYear }) => hasYear);
    labels.attr("x", ({ at }) => at + 3).attr("y", 18);
    const lines = ticks.map(({ at }) => `M${Math.round(at) + 0.5},0v${this.#svg.attr("height")}`);
    this.#svg.append("path").attr("class", "mp-rule").attr("d", lines.join(""));
  }

  /** @type {(lines: string[] | null | undefined, point?: { clientX: number, clientY: number }) => void} */
  #tip(lines, point) {
    this.#tooltip.attr("hidden", lines ? null : "");
    if (!lines || !point) return;
    const rows = this.#tooltip.selectAll("div").data(lines.filter(Boolean)).join("div");
    rows.text((line) => line);
    const box = /** @type {HTMLElement} */ (this.#root.node()).getBoundingClientRect();
    const left = Math.min(point.clientX - box.left + 12, box.width - this.#tooltip.property("offsetWidth") - 4);
    this.#tooltip.style("left", `${Math.max(0, left)}px`).style("top", `${point.clientY - box.top + 18}px`);
  }

  /** @param {Held} held */
  #tipForMove({ visit, period, days }) {
    const plan = this.#plan;
    const day = period * plan.step;
    const shift = day - plan.visits.first[visit] * plan.step;
    const distance = shift ? `, ${counted(Math.abs(shift), "day")} ${shift < 0 ? "earlier" : "later"}` : "";
    const verdict = this.#starts?.visit === visit ? this.#starts.verdicts.get(period) : null;
    const lines =
      days === null
        ? [longDate(plan, day) + distance, verdict?.text ?? "Checking…"]
        : [`Until ${longDate(plan, day + days - 1)}`, counted(days, "day")];
    const box = this.#scroller.getBoundingClientRect();
    const down = (this.#rows.indexOf(plan.visits.aircraft[visit]) + 0.7) * this.#rowHeight - this.#scroller.scrollTop;
    this.#tip(lines, { clientX: box.left + this.#x(day), clientY: box.top + down });
    if (verdict) this.#speech.text(lines.join(". "));
  }

  // The pointer and the keyboard

  /** @param {d3.Selection<HTMLDivElement, unknown, null, undefined>} box */
  #addZoomButtons(box) {
    /** @type {(text: string, name: string, share: number) => void} */
    const addArrow = (text, name, share) => {
      const arrow = box.append("button").attr("type", "button").attr("aria-label", name);
      arrow.text(text).on("click", () => this.#pan(share));
    };
    addArrow("‹", "Earlier", -0.5);
    const buttons = box.selectAll(null).data(SPANS).join("button").attr("type", "button");
    buttons.text(([name]) => name).on("click", (_, [, days]) => this.#zoom(days / (this.#days[1] - this.#days[0])));
    addArrow("›", "Later", 0.5);
    return buttons;
  }

  /** @param {number} share of the days in view */
  #pan(share) {
    const shift = share * (this.#days[1] - this.#days[0]);
    this.zoomTo(this.#days[0] + shift, this.#days[1] + shift - 1);
  }

  /**
   * The day under the pointer, or else the selected visit, stays where it is.
   * @type {(factor: number, fixedDay?: number) => void}
   */
  #zoom(factor, fixedDay) {
    const [from, to] = this.#days;
    const selectedDay = this.#selected === null ? from : this.#plan.visits.first[this.#selected] * this.#plan.step;
    const fixed = fixedDay ?? Math.max(from, Math.min(to, selectedDay));
    const scale = Math.min(factor, this.#horizonDays / (to - from));
    this.zoomTo(fixed - (fixed - from) * scale, fixed + (to - fixed) * scale - 1);
  }

  #listen() {
    const scroller = this.#scroller;
    new ResizeObserver(() => this.#draw()).observe(scroller);
    for (const name of ["beforeprint", "afterprint"]) {
      addEventListener(name, () => {
        this.#printing = name === "beforeprint";
        this.#root.classed("mp-printing", this.#printing);
        this.#draw();
      });
    }
    scroller.addEventListener("scroll", () => this.#draw());
    scroller.addEventListener("keydown", (event) => this.#onKey(event));
    scroller.addEventListener("blur", () => this.#letGo());
    scroller.addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    this.#svg.on("pointerleave", () => this.#moving || this.#tip(null));
    this.#svg.on("pointermove", (event) => {
      const { visit, lines } = subjectOf(event);
      if (!this.#moving) this.#tip(visit === undefined ? lines : this.#describe(visit), event);
    });
    this.#svg.call(this.#dragging());
  }

  // With an editor, dragging a visit moves it, and dragging its end stretches it. Any other drag moves the view.
  #dragging() {
    /** @type {Subject & { x: number, dragged: boolean }} */
    let press = { x: 0, dragged: false };
    /** @type {d3.DragBehavior<SVGSVGElement, unknown, unknown>} */
    const dragging = d3.drag();
    dragging.container(/** @type {SVGSVGElement} */ (this.#svg.node())).touchable(false);
    dragging.on("start", (event) => {
      press = { ...subjectOf(event.sourceEvent), x: event.x, dragged: false };
      this.focus();
    });
    dragging.on("drag", (event) => {
      const { visit, dragged, isHandle } = press;
      if (!dragged && Math.abs(event.x - press.x) < CLICK_PIXELS) return;
      press.dragged = true;
      const [left, right] = this.#x.range();
      if (visit === undefined || !this.#options.editor) return this.#pan(-event.dx / (right - left));
      if (!dragged) this.#grab(visit);
      const days = this.#x.invert(event.x) - this.#x.invert(press.x);
      if (isHandle) this.#stretchTo(this.#length(visit) + Math.round(days));
      else this.#holdOver(this.#plan.visits.first[visit] + Math.round(days / this.#plan.step));
    });
    return dragging.on("end", () => {
      if (press.dragged) return this.#drop();
      if (press.visit === undefined) return;
      this.#tip(null);
      this.select(press.visit);
      this.#options.onOpen?.(press.visit, false);
    });
  }

  /** @param {WheelEvent} event */
  #onWheel(event) {
    const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
    if (event.ctrlKey || event.metaKey) {
      this.#zoom(event.deltaY > 0 ? 1.2 : 1 / 1.2, this.#x.invert(d3.pointer(event, this.#svg.node())[0]));
    } else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      this.#pan(sideways / this.#x.range()[1]);
    } else return;
    event.preventDefault();
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [across, down] = ARROWS[event.key] ?? [0, 0];
    const selected = this.#selected;
    if (across && event.shiftKey && !this.#moving && selected !== null && this.#options.editor) this.#grab(selected);
    const moving = this.#moving;
    if (moving && (across || down)) {
      this.#holdOver(moving.period + across + down * Math.max(1, Math.round(7 / this.#plan.step)));
      this.reveal(this.#plan.visits.aircraft[moving.visit], moving.period * this.#plan.step);
    } else if (moving && event.key === "Enter") this.#drop();
    else if (moving && event.key === "Escape") this.#letGo();
    else if (across || down) this.#step(across, down);
    else if (event.key === "Enter" && selected !== null) this.#options.onOpen?.(selected, true);
    else if (event.key === "+" || event.key === "=") this.#zoom(0.5);
    else if (event.key === "-") this.#zoom(2);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  /**
   * Select the next visit in the row, or the nearest in the next row that has any.
   * @type {(across: number, down: number) => void}
   */
  #step(across, down) {
    const { first } = this.#plan.visits;
    const selected = this.#selected ?? -1;
    const rows = this.#rows
      .map((aircraft) => (this.#visitsOf.get(aircraft) ?? []).filter((visit) => this.#shown.visits?.has(visit) ?? true))
      .filter((row) => row.length);
    const row = rows.findIndex((own) => own.includes(selected));
    let next = rows.at(0)?.at(0);
    if (row >= 0 && across) next = rows[row][rows[row].indexOf(selected) + across];
    if (row >= 0 && down) next = d3.least(rows[row + down] ?? [], (visit) => Math.abs(first[visit] - first[selected]));
    if (next === undefined) return;
    this.select(next);
    this.#options.onSelect?.(next);
  }

  /** @param {number} visit */
  #length(visit) {
    return this.#plan.visits.lastDay[visit] + 1 - this.#plan.visits.first[visit] * this.#plan.step;
  }

  /** @param {number} visit */
  #grab(visit) {
    this.select(visit);
    this.#moving = { visit, period: this.#plan.visits.first[visit], days: null };
    this.#options.editor?.onGrab(visit);
  }

  /** @param {number} period */
  #holdOver(period) {
    if (!this.#moving) return;
    this.#moving.period = Math.max(0, Math.min(this.#plan.periods - 1, period));
    this.#options.editor?.onHover(this.#moving.visit, this.#moving.period);
    this.#draw();
  }

  /** @param {number} days */
  #stretchTo(days) {
    if (this.#moving) this.#moving.days = Math.max(1, days);
    this.#draw();
  }

  #drop() {
    if (!this.#moving) return;
    const { visit, period, days } = this.#moving;
    const isChanged = days === null ? period !== this.#plan.visits.first[visit] : days !== this.#length(visit);
    if (isChanged) this.#dropped = this.#moving;
    this.#letGo();
    if (isChanged && days === null) this.#options.editor?.onDrop(visit, period);
    if (isChanged && days !== null) this.#options.editor?.onStretch(visit, days);
  }

  #letGo() {
    if (!this.#moving) return;
    this.#moving = null;
    this.#tip(null);
    this.#draw();
  }
}
