// The timeline with its filters, the lists of visits and work, and a visit's work package.
import { byId, control, counted, dayOf, kindName, link, number, visitName, wholePercent } from "../views/common.js";
import d3 from "../views/d3.js";
import { Timeline } from "../views/timeline.js";
import { showWorkPackage } from "../views/work_package.js";
import { COLOURS } from "./charts.js";
import {
  actionNames,
  actionOf,
  aircraft,
  componentOf,
  components,
  data,
  drivers,
  fillList,
  fillSelect,
  hasTitles,
  isoDate,
  items,
  kinds,
  matches,
  matchingAircraft,
  matchingComponents,
  periodDate,
  titleOf,
  visits,
  work,
} from "./data.js";
import { hasIntensity, showItem } from "./intensity.js";

/** @import { Column } from "../views/types.js" */
/** @typedef {(row: number) => boolean} WorkTest */

const LIST_STEP = 25;
const MOST_CHOICES = 200; // a longer list is searched, not chosen from
/** @param {string} name */
const filter = (name) => control(byId("filters", HTMLFormElement), name);
const timeline = new Timeline(byId("gantt"), { onOpen: openVisit });
/** @param {number} visit */
const firstDay = (visit) => visits.first[visit] * data.step;
/** @type {{ visits: number[], work: number[] | null, keepsWork: WorkTest | null }} */
let found = { visits: [], work: null, keepsWork: null };

/** @param {number} visit */
function datesOf(visit) {
  const last = visits.lastDay[visit];
  return isoDate(firstDay(visit)) + (last > firstDay(visit) ? ` to ${isoDate(last)}` : "");
}

// Colour tells the kinds of visit apart where there are several, and otherwise the heaviest work in each.
function colouredByWork() {
  if (new Set(visits.kind).size > 1 || actionNames.length < 2 || actionNames.length >= COLOURS.length) return {};
  const heaviest = visits.kind.map(() => actionNames.length);
  work.visit.forEach((visit, row) => {
    heaviest[visit] = Math.min(heaviest[visit], actionNames.indexOf(actionOf(row).name));
  });
  const names = heaviest.includes(actionNames.length) ? [...actionNames, "no work"] : actionNames;
  return { series: { names, of: heaviest } };
}

/** @returns {WorkTest | null} the test of a row of work against the filters; null if none of them is about work */
function workFilter() {
  /** @type {WorkTest[]} */
  const tests = [];
  if (filter("text").value.trim()) {
    const byComponent = matchingComponents(filter("text"));
    const byReason = matches(filter("text"), drivers);
    tests.push((row) => byComponent[items.component[work.item[row]]] || byReason[work.driver[row]]);
  }
  /** @type {(select: HTMLInputElement, choiceOf: (row: number) => number) => void} */
  const choose = (select, choiceOf) => {
    const chosen = Number(select.value);
    if (select.value !== "") tests.push((row) => choiceOf(row) === chosen);
  };
  choose(filter("component"), (row) => items.component[work.item[row]]);
  choose(filter("action"), (row) => actionNames.indexOf(actionOf(row).name));
  choose(filter("reason"), (row) => work.driver[row]);
  return tests.length ? (row) => tests.every((test) => test(row)) : null;
}

/** @type {(input: HTMLInputElement, otherwise: number) => number} */
const chosenDay = (input, otherwise) => (input.value ? dayOf(data, input.value) : otherwise);

function applyFilters() {
  const named = matchingAircraft(filter("aircraft"));
  const from = chosenDay(filter("from"), -Infinity);
  const to = chosenDay(filter("to"), Infinity);
  const kind = filter("kind").value;
  const keepsVisit = visits.kind.map(
    (own, visit) =>
      named[visits.aircraft[visit]] &&
      (kind === "" || own === Number(kind)) &&
      visits.lastDay[visit] >= from &&
      firstDay(visit) <= to,
  );
  const keepsWork = workFilter();
  const rows = keepsWork && d3.range(work.visit.length).filter((row) => keepsVisit[work.visit[row]] && keepsWork(row));
  const kept = new Set(
    rows ? rows.map((row) => work.visit[row]) : d3.range(keepsVisit.length).filter((v) => keepsVisit[v]),
  );
  found = { visits: d3.sort(kept, firstDay), work: rows, keepsWork };

  const visited = new Set(found.visits.map((visit) => visits.aircraft[visit]));
  const byVisit = rows || kind !== "" || filter("from").value || filter("to").value;
  const shown = d3.range(named.length).filter((index) => (byVisit ? visited.has(index) : named[index]));
  timeline.filter({ aircraft: shown, visits: kept });
  const count = rows ? rows.length : d3.sum(kept, (visit) => visits.count[visit]);
  byId("matches").textContent = `${counted(count, "action")} in ${counted(kept.size, "visit")}.`;
  listWork();
  listVisits();
}

function zoomToChosenDays() {
  timeline.zoomTo(chosenDay(filter("from"), 0), chosenDay(filter("to"), data.periods * data.step));
}

function listWork() {
  byId("work-list").hidden = !found.work?.length;
  /** @type {Column<number>[]} */
  const columns = [
    ["Date", (row) => link(periodDate(work.period[row]), () => openVisit(work.visit[row]))],
    ["Aircraft", (row) => aircraft.id[items.aircraft[work.item[row]]]],
    ["Visit", (row) => kindName(kinds[visits.kind[work.visit[row]]])],
    [hasTitles ? "Task" : "Component", (row) => componentOf(work.item[row])],
    hasTitles && ["Title", (row) => titleOf(work.item[row])],
    actionNames.length > 1 && ["Action", (row) => actionOf(row).name],
    ["Reason", (row) => drivers[work.driver[row]]],
    ["Due", (row) => (work.due[row] === null ? "" : isoDate(work.due[row])), true],
    ["Yield", (row) => wholePercent(work.yield[row]), true],
  ];
  fillList(byId("work-list"), columns, found.work ?? [], LIST_STEP);
}

function listVisits() {
  if (!byId("visit-list", HTMLDetailsElement).open) return;
  const hasLabour = visits.manHours.some(Boolean);
  /** @param {number} visit */
  const capOf = (visit) => kinds[visits.kind[visit]].cap ?? 0;
  /** @type {Column<number>[]} */
  const columns = [
    ["Dates", (visit) => link(datesOf(visit), () => openVisit(visit))],
    ["Aircraft", (visit) => aircraft.id[visits.aircraft[visit]]],
    ["Visit", (visit) => kindName(kinds[visits.kind[visit]])],
    ["Package", (visit) => String(visit + 1), true],
    ["Actions", (visit) => number(visits.count[visit]), true],
    hasLabour && ["Man-hours", (visit) => number(visits.manHours[visit]), true],
    hasLabour && [
      "Use of cap",
      (visit) => (capOf(visit) ? wholePercent(visits.manHours[visit] / capOf(visit)) : ""),
      true,
    ],
    ["Cost", (visit) => number(visits.cost[visit]), true],
    ["Ground hours", (visit) => number(visits.hours[visit]), true],
  ];
  fillList(byId("visit-table"), columns, found.visits, LIST_STEP);
}

/** @param {number} row */
function taskOf(row) {
  const action = actionOf(row);
  const item = work.item[row];
  const isLater = work.period[row] > visits.first[work.visit[row]];
  return {
    row,
    item,
    component: componentOf(item),
    title: titleOf(item),
    action: action.name,
    date: isLater ? periodDate(work.period[row]) : "",
    reason: drivers[work.driver[row]],
    due: work.due[row] === null ? null : isoDate(work.due[row]),
    yield: work.yield[row],
    skill: action.skills.map((skill) => data.skills[skill]).join(", "),
    access: action.access.map((access) => data.access[access].name).join(", "),
    manHours: action.manHours,
    hours: action.hours,
    cost: action.cost + action.manHours * (kinds[visits.kind[work.visit[row]]].labourRate - data.labourRate),
  };
}

/** @param {number} visit */
function packageOf(visit) {
  /** @type {[string, number][]} */
  const labour = data.skills.map((skill, index) => [skill, visits.labour[visit][index]]);
  return {
    manHours: visits.manHours[visit],
    cap: kinds[visits.kind[visit]].cap,
    labour: labour.filter(([, hours]) => hours > 0),
    access: visits.access[visit].map((access) => data.access[access].name),
    tasks: d3
      .range(work.visit.length)
      .filter((row) => work.visit[row] === visit)
      .map(taskOf),
  };
}

/** @param {number} visit */
function openVisit(visit) {
  const dialog = byId("visit", HTMLDialogElement);
  /** @param {{ item: number, component: string }} task */
  const componentCell = ({ item, component }) => {
    if (!hasIntensity(item)) return component;
    return link(component, () => {
      dialog.close();
      showItem(item);
      byId("intensity").scrollIntoView();
    });
  };
  /** @param {{ row: number }} task */
  const highlight = (task) => found.keepsWork?.(task.row) ?? false;
  byId("visit-name").textContent = `${visitName(data, visit)}, ${datesOf(visit)}`;
  byId("visit-totals").textContent =
    `Work package ${visit + 1}: ${counted(visits.count[visit], "action")}. With the visit's own charge, it costs ` +
    `${number(visits.cost[visit])} and takes ${counted(visits.hours[visit], "ground hour")}.` +
    (visits.findings[visit] > 0 ? ` That includes ${number(visits.findings[visit])} man-hours of findings.` : "");
  showWorkPackage(byId("package"), packageOf(visit), { componentCell, highlight });
  if (!dialog.open) dialog.showModal();
}

const FILTER_CHOICES = { component: components, action: actionNames, reason: drivers, kind: kinds.map(kindName) };
for (const [name, choices] of Object.entries(FILTER_CHOICES)) {
  const isOffered = choices.length > 1 && choices.length <= MOST_CHOICES;
  fillSelect(filter(name), [["", "any"], ...(isOffered ? [...choices.entries()] : [])]);
  filter(name).parentElement?.toggleAttribute("hidden", !isOffered);
}
byId("filters").addEventListener("input", (event) => {
  applyFilters();
  if (event.target === filter("from") || event.target === filter("to")) zoomToChosenDays();
});
// The inputs are cleared only after the event.
byId("filters").addEventListener("reset", () => {
  setTimeout(applyFilters);
  setTimeout(zoomToChosenDays);
});
byId("visit-list").addEventListener("toggle", listVisits);
timeline.show(data, colouredByWork());
applyFilters();
