// The fleet's timeline: a row of visits for each aircraft, and below it the load of each resource.
//
// Options:
//   onOpen(visit, byKeyboard)  a click on a visit, or Enter
//   onSelect(visit)            the arrow keys moved to a visit
//   editor                     lets visits be moved: onGrab(visit), onHover(visit, period) and onDrop(visit, period)
//
// The timeline only draws. Whether a day is legal is told to it through `showStarts`.
Views.Timeline = class {
  static LABEL_WIDTH = 104;
  static AXIS_HEIGHT = 26;
  static DAY_LABEL = 50; // pixels that a date on the axis needs
  static YEAR_LABEL = 85; // the same, with its year
  static LEAST_BAR = 6; // pixels, so that a one-day visit can be seen and hit
  static SPANS = [["Month", 35], ["Quarter", 98], ["Year", 371], ["All", Infinity]];

  #options;
  #plan = null;
  #rows = []; // the aircraft shown, from the top
  #shown = { aircraft: null, visits: null };
  #marks = {};
  #visitsOf = new Map();
  #days = null; // the first and the last day in view
  #selected = null;
  #moving = null; // the visit in hand, and the period that it is held over
  #dropped = null; // the same, until the plan that results is shown
  #starts = null;
  #printing = false;

  constructor(element, options = {}) {
    this.#options = options;
    this.root = d3.select(element).classed("mp-timeline", true).classed("mp-editable", Boolean(options.editor));
    const bar = this.root.append("div").attr("class", "mp-bar");
    this.legend = bar.append("div").attr("class", "mp-legend");
    this.#addZoomButtons(bar.append("div").attr("class", "mp-zoom"));
    this.axis = this.root.append("svg").attr("class", "mp-axis").attr("height", Views.Timeline.AXIS_HEIGHT);
    this.scroller = this.root.append("div").attr("class", "mp-rows").attr("tabindex", 0).attr("role", "application");
    this.scroller.attr("aria-label", "The fleet's visits. The arrow keys choose a visit, and Enter opens it.");
    this.svg = this.scroller.append("svg");
    this.load = new Views.LoadStrips(element, (event, lines) => this.#tip(event, lines));
    this.tooltip = this.root.append("div").attr("class", "mp-tip").attr("hidden", "");
    this.speech = this.root.append("div").attr("class", "mp-speech").attr("aria-live", "polite");
    this.#listen();
  }

  // Draw a plan. `marks` may hold sets of visits that are `pinned` or `changed`, and `flags`: [aircraft, day, text].
  show(plan, marks = {}) {
    const sameHorizon = ["start", "periods", "step"].every((key) => this.#plan?.[key] === plan[key]);
    this.#plan = plan;
    this.#marks = marks;
    this.#selected = null;
    this.#moving = null;
    this.#dropped = null;
    this.#starts = null;
    this.#tip(null);
    if (!sameHorizon) this.#days = [0, this.#horizonDays];
    this.#visitsOf = d3.group(d3.range(plan.visits.first.length), (visit) => plan.visits.aircraft[visit]);
    this.#drawLegend();
    this.filter(this.#shown);
  }

  // Keep to some aircraft (a list of indices), and dim all but some visits (a Set). Null means all.
  filter({ aircraft = null, visits = null }) {
    this.#shown = { aircraft, visits };
    if (!this.#plan) return;
    const fleet = this.#plan.aircraft.id.length;
    this.#rows = (aircraft ?? d3.range(fleet)).filter((index) => index < fleet);
    this.#draw();
  }

  zoomTo(firstDay, lastDay) {
    const span = Math.min(this.#horizonDays, Math.max(14, 4 * this.#plan.step, lastDay + 1 - firstDay));
    const first = Math.max(0, Math.min(firstDay, this.#horizonDays - span));
    this.#days = [first, first + span];
    this.#draw();
  }

  // Outline a visit and bring it into view. Null outlines none.
  select(visit) {
    if (visit !== this.#selected) this.#starts = null;
    this.#selected = visit;
    if (visit !== null) {
      this.reveal(this.#plan.visits.aircraft[visit], this.#plan.visits.first[visit] * this.#plan.step);
      this.speech.text(this.#describe(visit).join(". "));
    }
    this.#draw();
  }

  reveal(aircraft, day) {
    const [from, to] = this.#days;
    if (day < from || day >= to) this.zoomTo(day - (to - from) / 2, day + (to - from) / 2 - 1);
    const scroller = this.scroller.node();
    const top = this.#rows.indexOf(aircraft) * this.#rowHeight;
    if (top < 0) return;
    scroller.scrollTop = Math.min(top, Math.max(scroller.scrollTop, top + this.#rowHeight - scroller.clientHeight));
  }

  // Shade the periods on which a visit could start: a Map from the period to { ok, text }.
  showStarts(visit, verdicts) {
    this.#starts = { visit, verdicts };
    this.#draw();
  }

  focus() {
    this.scroller.node().focus({ preventScroll: true });
  }

  get #horizonDays() {
    return this.#plan.periods * this.#plan.step;
  }

  get #rowHeight() {
    return this.#rows.length > 12 ? 24 : this.#rows.length > 8 ? 28 : 40;
  }

  // Colour tells the kinds of visit apart, unless the plan names series of its own.
  get #series() {
    const { series, kinds, visits } = this.#plan;
    return { names: series ?? kinds.map((kind) => kind.name), of: series ? visits.series : visits.kind };
  }

  #colour(series) {
    return Views.COLOURS[this.#series.names.length === 1 ? 1 : series % Views.COLOURS.length];
  }

  #describe(visit) {
    const { visits } = this.#plan;
    const manHours = visits.manHours?.[visit] ? `, ${Views.number(visits.manHours[visit])} man-hours` : "";
    const work = Views.counted(visits.count[visit], "task") + manHours;
    return [Views.visitName(this.#plan, visit), Views.visitDates(this.#plan, visit), work];
  }

  // Drawing

  #draw() {
    const width = this.scroller.node().clientWidth;
    if (!this.#plan || !width) return;
    this.x = d3.scaleLinear(this.#days, [Views.Timeline.LABEL_WIDTH, width]);
    this.svg.attr("width", width).attr("height", Math.max(1, this.#rows.length) * this.#rowHeight);
    this.svg.selectChildren().remove();
    this.#drawAxis(width);
    for (const row of this.#rowsInView()) this.#drawRow(row, width);
    this.load.draw(this.#plan, this.x);
    const span = Math.round(this.#days[1] - this.#days[0]);
    this.zoomButtons.attr("aria-pressed", ([, days]) => Math.min(days, this.#horizonDays) === span);
    this.zoomButtons.attr("hidden", ([, days]) => (days < Infinity && days >= this.#horizonDays ? "" : null));
    if (this.#moving) this.#tipForMove();
  }

  // Only these rows are drawn, so that a fleet of thousands scrolls as easily as one of ten.
  #rowsInView() {
    if (this.#printing) return d3.range(this.#rows.length);
    const { scrollTop, clientHeight } = this.scroller.node();
    const first = Math.floor(scrollTop / this.#rowHeight) - 5;
    const stop = Math.ceil((scrollTop + clientHeight) / this.#rowHeight) + 5;
    return d3.range(Math.max(0, first), Math.min(this.#rows.length, stop));
  }

  #drawLegend() {
    const entries = this.legend.selectAll("span").data(this.#series.names).join("span").text((name) => name);
    entries.style("--swatch", (_, series) => this.#colour(series));
  }

  #drawAxis(width) {
    const dates = d3.scaleUtc(this.#days.map((day) => Views.dateOf(this.#plan, day)), this.x.range());
    const span = this.#days[1] - this.#days[0];
    const { DAY_LABEL, YEAR_LABEL } = Views.Timeline;
    // Weeks where their labels have room, and else months or longer.
    const isWeekly = (7 * width) / span >= DAY_LABEL;
    const ticks = dates.ticks(isWeekly ? d3.utcMonday : Math.max(1, Math.min(width / YEAR_LABEL, span / 30)));
    const isMonthly = ticks.every((date) => date.getUTCDate() === 1);
    const hasYear = (date, index) => index === 0 || date.getUTCFullYear() !== ticks[index - 1].getUTCFullYear();
    const label = (date, index) => d3.utcFormat((isMonthly ? "%b" : "%-d %b") + (hasYear(date, index) ? " %Y" : ""))(date);
    this.axis.attr("width", width);
    const labels = this.axis.selectAll("text").data(ticks).join("text");
    const isCovered = (date, index) => index > 0 && hasYear(ticks[index - 1], index - 1) && dates(date) - dates(ticks[index - 1]) < YEAR_LABEL;
    labels.text((date, index) => (isWeekly && isCovered(date, index) && !hasYear(date, index) ? "" : label(date, index)));
    labels.attr("x", (date) => dates(date) + 3).attr("y", 18).classed("mp-year", hasYear);
    const lines = ticks.map((date) => `M${Math.round(dates(date)) + 0.5},0v${this.svg.attr("height")}`);
    this.svg.append("path").attr("class", "mp-rule").attr("d", lines.join(""));
  }

  #drawRow(row, width) {
    const plan = this.#plan;
    const aircraft = this.#rows[row];
    const height = this.#rowHeight;
    const group = this.svg.append("g").attr("transform", `translate(0,${row * height})`);
    const shade = (className, firstDay, stopDay, text) => {
      const area = group.append("rect").attr("class", className).attr("height", height).attr("x", this.x(firstDay));
      area.attr("width", Math.max(0, this.x(stopDay) - this.x(firstDay)));
      if (text) area.datum({ lines: [text] });
    };
    const [joins, leaves] = plan.aircraft.inFleet[aircraft];
    shade("mp-absent", 0, joins * plan.step, "Not in the fleet yet");
    shade("mp-absent", leaves * plan.step, this.#horizonDays, "No longer in the fleet");
    for (const [, first, last] of (plan.blackouts ?? []).filter((blackout) => blackout[0] === aircraft)) {
      shade("mp-blackout", first * plan.step, (last + 1) * plan.step, "Blackout");
    }
    for (const wait of (plan.waits ?? []).filter((one) => one.aircraft === aircraft)) {
      shade("mp-wait", wait.firstDay, wait.firstDay + wait.days, `Overdue: on the ground for ${Views.counted(wait.days, "day")}`);
    }
    if (this.#starts && plan.visits.aircraft[this.#starts.visit] === aircraft) {
      for (const [period, { ok }] of this.#starts.verdicts) {
        if (ok !== null) shade(ok ? "mp-start-ok" : "mp-start-bad", period * plan.step, (period + 1) * plan.step);
      }
    }
    group.append("path").attr("class", "mp-rule").attr("d", `M0,${height - 0.5}H${width}`);
    for (const visit of this.#visitsOf.get(aircraft) ?? []) this.#drawVisit(group, visit, plan.visits.first[visit]);
    const held = this.#moving ?? this.#dropped;
    if (held && plan.visits.aircraft[held.visit] === aircraft) {
      this.#drawVisit(group, held.visit, held.period)?.attr("class", "mp-in-hand");
    }
    for (const [, day, text] of (this.#marks.flags ?? []).filter((flag) => flag[0] === aircraft)) {
      group.append("path").attr("class", "mp-flag").attr("d", `M${this.x(day) - 5},0h10l-5,8Z`).datum({ lines: [text] });
    }
    group.append("rect").attr("class", "mp-label-ground").attr("width", this.x.range()[0] - 5).attr("height", height - 1);
    const label = group.append("text").attr("class", "mp-label").attr("x", 10).attr("y", height / 2 + 4);
    label.text(Views.shortened(plan.aircraft.id[aircraft], 12));
    label.datum({ lines: [plan.aircraft.id[aircraft], plan.aircraft.type[aircraft]] });
  }

  #drawVisit(group, visit, period) {
    const { visits, step, kinds } = this.#plan;
    const stop = period + visits.last[visit] + 1 - visits.first[visit];
    if (stop * step < this.#days[0] || period * step > this.#days[1]) return null;
    const exact = this.x(stop * step) - this.x(period * step);
    const width = Math.max(Views.Timeline.LEAST_BAR, exact - 1);
    const left = this.x(period * step) + (exact - width) / 2;
    const height = Math.min(22, this.#rowHeight - 8);
    const top = (this.#rowHeight - height) / 2;
    const mark = group.append("g").attr("class", "mp-visit").attr("data-visit", visit).datum({ visit });
    mark.classed("mp-selected", visit === this.#selected);
    mark.classed("mp-changed", this.#marks.changed?.has(visit) ?? false);
    mark.classed("mp-dim", this.#shown.visits?.has(visit) === false || (this.#moving ?? this.#dropped)?.visit === visit);
    const bar = mark.append("rect").attr("x", left).attr("y", top).attr("width", width).attr("height", height);
    bar.attr("rx", 2.5).attr("fill", this.#colour(this.#series.of[visit]));
    const text = kinds.length > 1 ? kinds[visits.kind[visit]].name : String(visits.count[visit]);
    if (width > 7 * text.length + 5) mark.append("text").attr("x", left + width / 2).attr("y", top + height / 2 + 4).text(text);
    if (this.#marks.pinned?.has(visit)) mark.append("circle").attr("cx", left + width / 2).attr("cy", top).attr("r", 3.5);
    return mark;
  }

  #tip(point, lines) {
    this.tooltip.attr("hidden", lines ? null : "");
    if (!lines) return;
    this.tooltip.selectAll("div").data(lines.filter(Boolean)).join("div").text((line) => line);
    const box = this.root.node().getBoundingClientRect();
    const left = Math.min(point.clientX - box.left + 12, box.width - this.tooltip.node().offsetWidth - 4);
    this.tooltip.style("left", `${Math.max(0, left)}px`).style("top", `${point.clientY - box.top + 18}px`);
  }

  #tipForMove() {
    const { visit, period } = this.#moving;
    const day = period * this.#plan.step;
    const shift = day - this.#plan.visits.first[visit] * this.#plan.step;
    const distance = shift ? `, ${Views.counted(Math.abs(shift), "day")} ${shift < 0 ? "earlier" : "later"}` : "";
    const verdict = this.#starts?.visit === visit ? this.#starts.verdicts.get(period) : null;
    const lines = [Views.longDate(this.#plan, day) + distance, verdict?.text ?? "Checking…"];
    const box = this.svg.node().getBoundingClientRect();
    const row = this.#rows.indexOf(this.#plan.visits.aircraft[visit]);
    this.#tip({ clientX: box.left + this.x(day), clientY: box.top + (row + 0.7) * this.#rowHeight }, lines);
    if (verdict) this.speech.text(lines.join(". "));
  }

  // The pointer and the keyboard

  #addZoomButtons(box) {
    const arrow = (text, name, share) => {
      box.append("button").attr("type", "button").attr("aria-label", name).text(text).on("click", () => this.#pan(share));
    };
    arrow("‹", "Earlier", -0.5);
    this.zoomButtons = box.selectAll(null).data(Views.Timeline.SPANS).join("button").attr("type", "button");
    this.zoomButtons.text(([name]) => name).on("click", (_, [, days]) => this.#zoom(days / (this.#days[1] - this.#days[0])));
    arrow("›", "Later", 0.5);
  }

  #pan(share) {
    const shift = share * (this.#days[1] - this.#days[0]);
    this.zoomTo(this.#days[0] + shift, this.#days[1] + shift - 1);
  }

  // The day under the pointer, or else the selected visit, stays where it is.
  #zoom(factor, fixedDay) {
    const [from, to] = this.#days;
    const selectedDay = this.#selected === null ? from : this.#plan.visits.first[this.#selected] * this.#plan.step;
    const fixed = fixedDay ?? Math.max(from, Math.min(to, selectedDay));
    const scale = Math.min(factor, this.#horizonDays / (to - from));
    this.zoomTo(fixed - (fixed - from) * scale, fixed + (to - fixed) * scale - 1);
  }

  #listen() {
    const scroller = this.scroller.node();
    const redraw = () => this.#draw();
    new ResizeObserver(redraw).observe(scroller);
    for (const [name, printing] of [["beforeprint", true], ["afterprint", false]]) {
      addEventListener(name, () => {
        this.#printing = printing;
        this.root.classed("mp-printing", printing);
        redraw();
      });
    }
    this.scroller.on("scroll", redraw).on("keydown", (event) => this.#onKey(event));
    this.scroller.on("blur", () => this.#letGo());
    this.scroller.on("wheel", (event) => this.#onWheel(event), { passive: false });
    this.svg.on("pointerleave", () => this.#moving || this.#tip(null));
    this.svg.on("pointermove", (event) => {
      const subject = d3.select(event.target).datum();
      if (!this.#moving) this.#tip(event, subject?.visit === undefined ? subject?.lines : this.#describe(subject.visit));
    });
    this.svg.call(this.#dragging());
  }

  // Dragging a visit moves it, if there is an editor. Dragging anything else moves the view.
  #dragging() {
    const CLICK_PIXELS = 3;
    let press = null;
    const start = (event) => {
      press = { visit: d3.select(event.sourceEvent.target).datum()?.visit, x: event.x, dragged: false };
      this.focus();
    };
    const drag = (event) => {
      if (!press.dragged && Math.abs(event.x - press.x) < CLICK_PIXELS) return;
      const movesVisit = press.visit !== undefined && this.#options.editor;
      if (movesVisit && !press.dragged) this.#grab(press.visit);
      press.dragged = true;
      const [left, right] = this.x.range();
      if (!movesVisit) return this.#pan(-event.dx / (right - left));
      const days = this.x.invert(event.x) - this.x.invert(press.x);
      if (this.#moving) this.#holdOver(this.#plan.visits.first[press.visit] + Math.round(days / this.#plan.step));
    };
    const end = () => {
      if (press.dragged) return this.#drop();
      if (press.visit === undefined) return;
      this.#tip(null);
      this.select(press.visit);
      this.#options.onOpen?.(press.visit, false);
    };
    return d3.drag().container(this.svg.node()).touchable(false).on("start", start).on("drag", drag).on("end", end);
  }

  #onWheel(event) {
    const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
    if (event.ctrlKey || event.metaKey) {
      this.#zoom(event.deltaY > 0 ? 1.2 : 1 / 1.2, this.x.invert(d3.pointer(event, this.svg.node())[0]));
    } else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      this.#pan(sideways / this.x.range()[1]);
    } else return;
    event.preventDefault();
  }

  #onKey(event) {
    if (!this.#plan || event.ctrlKey || event.metaKey || event.altKey) return;
    const across = { ArrowLeft: -1, ArrowRight: 1 }[event.key] ?? 0;
    const down = { ArrowUp: -1, ArrowDown: 1 }[event.key] ?? 0;
    if (across && event.shiftKey && !this.#moving && this.#selected !== null && this.#options.editor) this.#grab(this.#selected);
    if (this.#moving && (across || down)) {
      this.#holdOver(this.#moving.period + across + down * Math.max(1, Math.round(7 / this.#plan.step)));
      this.reveal(this.#plan.visits.aircraft[this.#moving.visit], this.#moving.period * this.#plan.step);
    } else if (this.#moving && event.key === "Enter") this.#drop();
    else if (this.#moving && event.key === "Escape") this.#letGo();
    else if (across || down) this.#step(across, down);
    else if (event.key === "Enter" && this.#selected !== null) this.#options.onOpen?.(this.#selected, true);
    else if (event.key === "+" || event.key === "=") this.#zoom(0.5);
    else if (event.key === "-") this.#zoom(2);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  // Select the next visit in the row, or the nearest in the next row that has any.
  #step(across, down) {
    const { visits } = this.#plan;
    const isShown = (visit) => this.#shown.visits?.has(visit) ?? true;
    const rows = this.#rows.map((aircraft) => (this.#visitsOf.get(aircraft) ?? []).filter(isShown)).filter((row) => row.length);
    const row = rows.findIndex((own) => own.includes(this.#selected));
    let next = rows[0]?.[0];
    if (row >= 0 && across) next = rows[row][rows[row].indexOf(this.#selected) + across];
    if (row >= 0 && down) next = d3.least(rows[row + down] ?? [], (visit) => Math.abs(visits.first[visit] - visits.first[this.#selected]));
    if (next === undefined) return;
    this.select(next);
    this.#options.onSelect?.(next);
  }

  #grab(visit) {
    this.select(visit);
    this.#moving = { visit, period: this.#plan.visits.first[visit] };
    this.#options.editor.onGrab(visit);
  }

  #holdOver(period) {
    this.#moving.period = Math.max(0, Math.min(this.#plan.periods - 1, period));
    this.#options.editor.onHover(this.#moving.visit, this.#moving.period);
    this.#draw();
  }

  #drop() {
    const moving = this.#moving;
    const hasMoved = moving && moving.period !== this.#plan.visits.first[moving.visit];
    if (hasMoved) this.#dropped = moving;
    this.#letGo();
    if (hasMoved) this.#options.editor.onDrop(moving.visit, moving.period);
  }

  #letGo() {
    if (!this.#moving) return;
    this.#moving = null;
    this.#tip(null);
    this.#draw();
  }
};
