// The load of each bay and skill against its capacity, as strips on the timeline's axis.
Views.LoadStrips = class {
  static HEIGHT = 36;
  static GAP = 7;
  static SLACK = 1e-6;

  // `tip(event, lines)` shows a tooltip, and hides it when there are no lines.
  constructor(parent, tip) {
    this.box = d3.select(parent).append("div").attr("class", "mp-load");
    this.svg = this.box.append("svg").attr("role", "img").attr("aria-label", "The load of each resource");
    this.svg.on("pointermove", (event) => tip(event, this.#describe(event))).on("pointerleave", () => tip(null));
  }

  // `x` turns a day into pixels. Its range starts after the labels.
  draw(plan, x) {
    const { HEIGHT } = Views.LoadStrips;
    this.plan = plan;
    this.x = x;
    this.box.attr("hidden", plan.resources.length ? null : "");
    this.svg.attr("width", x.range()[1]).attr("height", plan.resources.length * HEIGHT);
    this.svg.selectChildren().remove();
    plan.resources.forEach((resource, row) => {
      this.#drawStrip(this.svg.append("g").attr("transform", `translate(0,${row * HEIGHT})`), resource);
    });
  }

  #drawStrip(strip, { name, load, capacity }) {
    const { HEIGHT, GAP, SLACK } = Views.LoadStrips;
    const { plan, x } = this;
    const [left, right] = x.range();
    const [from, to] = x.domain().map((day) => day / plan.step);
    const periods = d3.range(Math.max(0, Math.floor(from)), Math.min(plan.periods, Math.ceil(to)));
    const top = Math.max(d3.max(load), d3.max(capacity) ?? 0) || 1;
    const y = d3.scaleLinear([0, top], [HEIGHT - 1, GAP]);
    const edge = (period) => Math.min(right, Math.max(left, x(period * plan.step)));
    const isOver = (period) => capacity[period] !== null && load[period] > capacity[period] + SLACK;
    const addBars = (className, chosen, heightOf, leastWidth) => {
      const bar = (period) => {
        const width = Math.max(leastWidth, edge(period + 1) - edge(period));
        return `M${edge(period)},${y(0)}V${y(heightOf(period))}h${width}V${y(0)}Z`;
      };
      strip.append("path").attr("class", className).attr("d", periods.filter(chosen).map(bar).join(""));
    };
    addBars("mp-room", (period) => capacity[period] > 0, (period) => capacity[period], 0);
    addBars("mp-used", (period) => load[period] > 0, (period) => load[period], 1);
    addBars("mp-over", isOver, (period) => load[period], 3);
    strip.append("path").attr("class", "mp-rule").attr("d", `M0,${HEIGHT - 0.5}H${right}`);
    const label = strip.append("text").attr("class", "mp-label").attr("x", 10).attr("y", 17);
    label.text(Views.shortened(name, 13)).append("title").text(name);
    const peak = strip.append("text").attr("class", "mp-small").attr("x", 10).attr("y", 30);
    peak.text(`peak ${Views.number(d3.max(load))}`);
  }

  #describe(event) {
    const { plan, x } = this;
    const [across, down] = d3.pointer(event, this.svg.node());
    const resource = plan.resources[Math.floor(down / Views.LoadStrips.HEIGHT)];
    const period = Math.floor(x.invert(across) / plan.step);
    if (!resource || across < x.range()[0] || period < 0 || period >= plan.periods) return null;
    const capacity = resource.capacity[period];
    const used = Views.number(resource.load[period]) + (capacity === null ? "" : ` of ${Views.number(capacity)}`);
    return [resource.name, Views.longDate(plan, period * plan.step), used + (resource.isSkill ? " man-hours" : "")];
  }
};
