// What the views of a plan share. The offline report inlines these scripts, and the planner's page links to them.
// Load them in this order: d3.min.js, common.js, load.js, timeline.js, work_package.js.
// Users' text reaches the page only as text nodes.
const Views = (() => {
  const DAY = 864e5;
  const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
  const FOUR_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
  // These can be told apart with the common kinds of colour blindness.
  const COLOURS = ["#56b4e9", "#1f6fb2", "#e08a00", "#6b5fb5", "#009e73", "#c2457f", "#7a5c2e", "#555555"];

  const number = (value) => (Math.abs(value) >= 1000 ? WHOLE : FOUR_DIGITS).format(value);
  const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
  const shortened = (text, most) => ([...text].length > most ? `${[...text].slice(0, most - 1).join("")}…` : text);

  // Days count from the plan's first day.
  const dateOf = (plan, day) => new Date(Date.parse(plan.start) + day * DAY);
  const isoDate = (plan, day) => dateOf(plan, day).toISOString().slice(0, 10);
  const dayOf = (plan, iso) => Math.round((Date.parse(iso) - Date.parse(plan.start)) / DAY);
  const longDate = (plan, day) => d3.utcFormat("%a %-d %b %Y")(dateOf(plan, day));

  function visitDates(plan, visit) {
    const first = plan.visits.first[visit] * plan.step;
    const last = plan.visits.lastDay[visit];
    return longDate(plan, first) + (last > first ? ` to ${longDate(plan, last)}` : "");
  }

  function visitName(plan, visit) {
    return `${plan.aircraft.id[plan.visits.aircraft[visit]]}, ${plan.kinds[plan.visits.kind[visit]].name}`;
  }

  // A new element. Its children are nodes or text; those that are null or false are left out.
  function element(tag, properties = {}, ...children) {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children.flat().filter((child) => child !== null && child !== undefined && child !== false));
    return node;
  }

  // Each column is [heading, the cell's text or node for a row, whether it is a number].
  function table(columns, rows) {
    const cell = (tag, column, content) => element(tag, { className: column[2] ? "number" : "" }, content);
    const head = element("tr", {}, columns.map((column) => cell("th", column, column[0])));
    const body = rows.map((row) => element("tr", {}, columns.map((column) => cell("td", column, column[1](row)))));
    return element("table", { className: "mp-table" }, element("thead", {}, head), element("tbody", {}, body));
  }

  return { COLOURS, number, counted, shortened, dateOf, isoDate, dayOf, longDate, visitDates, visitName, element, table };
})();
