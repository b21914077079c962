// When each task is due and planned: the answer to a search, and the whole due list.
import { button, control, counted, dayOf, element, fill, link, number, table } from "../views/common.js";
import { at, call } from "./api.js";
import { choice, field, present } from "./dialogs.js";
import { andMore, bold, quiet, trouble } from "./parts.js";
import { session } from "./session.js";

/** @import { Column, Content } from "../views/types.js" */
/** @import { DueLine, DueList, DueRequest, Scenario, Screen } from "./types.js" */

const ANSWERS = 20;
const PAGE = 200;
const MOST_LINES = 5000;
const DATES_SHOWN = 4;
const TYPING_PAUSE = 250; // milliseconds

/** @type {(query: DueRequest) => Promise<DueList>} */
const fetchLines = (query) => session.latest((scenario) => call("POST", at(scenario, "due"), query));

/** @type {(line: DueLine, onShow: (date: string) => void, most: number) => Content} */
function plannedDates({ planned }, onShow, most) {
  if (!planned.length) return "not in this plan";
  const links = planned.slice(0, most).map((date, index) => [index > 0 && ", ", link(date, () => onShow(date))]);
  return [links, planned.length > most && ` and ${number(planned.length - most)} more`];
}

/** @type {(scenario: Scenario, screen: Screen) => Content} */
export function dueTab(scenario, screen) {
  const { text } = screen.search;
  const open = button("Open the due list", () => dueList(scenario, screen));
  if (!text) return [quiet("Type a task, words of its title or an aircraft in the search box, in any order."), open];
  const answers = element("div", { id: "answers" }, quiet("Looking…"));
  /** @param {DueLine} line */
  const block = (line) => {
    /** @type {[string, Content][]} */
    const facts = [
      [
        "Planned",
        plannedDates(line, (date) => screen.reveal(line.aircraft, dayOf(scenario.timeline, date)), DATES_SHOWN),
      ],
      ["Due", line.due ? line.due + (line.dueAt && `; limit at ${line.dueAt}`) : "not within the horizon"],
      ["Governed by", [line.rule, line.governs].filter(Boolean).join(": ")],
      ["Interval", line.interval],
      ["Last done", line.lastDone],
    ];
    const list = facts.map(([name, value]) => value && [element("dt", {}, name), element("dd", {}, value)]);
    return element("section", {}, bold(`${line.aircraft} ${line.task} `), line.title, element("dl", {}, list));
  };
  fetchLines({ text, limit: ANSWERS }).then(
    ({ lines, count }) =>
      fill(answers, count ? lines.map(block) : quiet("No task has all of these words."), andMore(count - lines.length)),
    (error) => fill(answers, trouble(error)),
  );
  return [answers, open];
}

/** @type {(scenario: Scenario, screen: Screen) => void} */
export function dueList(scenario, screen) {
  /** @type {DueRequest} */
  let query = { sort: "due", descending: false, limit: PAGE };
  let typing = 0;
  const count = element("span", { className: "quiet", role: "status" });
  const filters = element(
    "form",
    { className: "filters", onsubmit: (event) => event.preventDefault() },
    field("Aircraft, task or title", "text", {
      type: "search",
      required: false,
      maxLength: 200,
      value: screen.search.text,
    }),
    field("Due by", "until", { type: "date", required: false }),
    choice("Show", "show", [
      ["all", "all"],
      ["planned", "planned"],
      ["unplanned", "not in this plan"],
    ]),
    count,
  );
  const list = element("div", { id: "due-list" }, quiet("Loading…"));
  const note = quiet(
    `Each limit as it stands on ${scenario.today ?? scenario.timeline.start}. A due date past the horizon is projected at the average flying.`,
  );
  const dialog = present("Due list", [filters, note, list], "wide");

  /** @type {(text: string, sort: NonNullable<DueRequest["sort"]>) => Content} */
  const sortable = (text, sort) => {
    const arrow = query.sort !== sort ? "" : query.descending ? " ▼" : " ▲";
    return link(text + arrow, () => load({ sort, descending: query.sort === sort && !query.descending }));
  };
  /** @type {(line: DueLine, date: string) => void} */
  const show = (line, date) => {
    dialog.close();
    screen.reveal(line.aircraft, dayOf(scenario.timeline, date));
  };
  /** @type {() => Column<DueLine>[]} */
  const columns = () => [
    [sortable("Aircraft", "aircraft"), (line) => line.aircraft],
    [sortable("Task", "task"), (line) => [bold(line.task), ` ${line.title}`]],
    ["Rule", (line) => line.rule],
    ["Interval", (line) => line.interval],
    ["Last done", (line) => line.lastDone],
    [sortable("Governed by", "governs"), (line) => line.governs],
    ["Limit at", (line) => line.dueAt],
    [sortable("Due", "due"), (line) => line.due, true],
    [sortable("Planned", "planned"), (line) => plannedDates(line, (date) => show(line, date), 1)],
    [sortable("Days to spare", "daysToSpare"), (line) => line.daysToSpare !== null && number(line.daysToSpare), true],
  ];

  /** @param {DueRequest} changes */
  async function load(changes) {
    const [text, until, shown] = ["text", "until", "show"].map((name) => control(filters, name).value);
    query = { ...query, text, until: until || null, show: /** @type {DueRequest["show"]} */ (shown), ...changes };
    const asked = query;
    try {
      const found = await fetchLines(asked);
      if (asked !== query) return;
      const limit = Math.min(MOST_LINES, 3 * found.lines.length);
      const more =
        found.count > found.lines.length && limit > found.lines.length && button("Show more", () => load({ limit }));
      count.textContent = `${counted(found.count, "line")}. ${found.rows}`;
      fill(list, table(columns(), found.lines), more || andMore(found.count - found.lines.length));
    } catch (error) {
      fill(list, trouble(error));
    }
  }
  filters.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(() => load({ limit: PAGE }), TYPING_PAUSE);
  });
  load({});
}
