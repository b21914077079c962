// The timeline with its filters, the lists of visits, work and due dates, and a visit's work package.
const LIST_STEP = 25;
const MOST_CHOICES = 200; // a longer list is searched, not chosen from
const filters = byId("filters").elements;
const timeline = new Views.Timeline(byId("gantt"), { onOpen: openVisit });
const firstDay = (visit) => visits.first[visit] * data.step;
let found = { visits: [], work: null, keepsWork: null };

function datesOf(visit) {
  const last = visits.lastDay[visit];
  return isoDate(firstDay(visit)) + (last > firstDay(visit) ? ` to ${isoDate(last)}` : "");
}

// Colour tells the kinds of visit apart where there are several, and otherwise the heaviest work in each.
function colouredByWork() {
  if (new Set(visits.kind).size > 1 || actionNames.length < 2 || actionNames.length >= COLOURS.length) return data;
  const heaviest = visits.kind.map(() => actionNames.length);
  work.visit.forEach((visit, row) => {
    heaviest[visit] = Math.min(heaviest[visit], actionNames.indexOf(actionOf(row).name));
  });
  const series = heaviest.includes(actionNames.length) ? [...actionNames, "no work"] : actionNames;
  return { ...data, series, visits: { ...visits, series: heaviest } };
}

// For each text, whether it holds what is typed in the input.
function matches(input, texts) {
  const wanted = input.value.trim().toLowerCase();
  return texts.map((text) => text.toLowerCase().includes(wanted));
}

const matchingComponents = (input) => matches(input, components.map((name, index) => `${name} ${titles[index]}`));
const matchingAircraft = (input) => matches(input, aircraft.id.map((id, index) => `${id} ${aircraft.type[index]}`));

// The test of a row of work against the filters; null if none of them is about work.
function workFilter() {
  const tests = [];
  if (filters.text.value.trim()) {
    const byComponent = matchingComponents(filters.text);
    const byReason = matches(filters.text, drivers);
    tests.push((row) => byComponent[items.component[work.item[row]]] || byReason[work.driver[row]]);
  }
  const choose = (select, valueOf) => {
    const chosen = Number(select.value);
    if (select.value !== "") tests.push((row) => valueOf(row) === chosen);
  };
  choose(filters.component, (row) => items.component[work.item[row]]);
  choose(filters.action, (row) => actionNames.indexOf(actionOf(row).name));
  choose(filters.reason, (row) => work.driver[row]);
  return tests.length ? (row) => tests.every((test) => test(row)) : null;
}

const chosenDay = (input, otherwise) => (input.value ? Views.dayOf(data, input.value) : otherwise);

function applyFilters() {
  const named = matchingAircraft(filters.aircraft);
  const from = chosenDay(filters.from, -Infinity);
  const to = chosenDay(filters.to, Infinity);
  const kind = filters.kind.value;
  const keepsVisit = visits.kind.map(
    (own, visit) =>
      named[visits.aircraft[visit]] &&
      (kind === "" || own === Number(kind)) &&
      visits.lastDay[visit] >= from &&
      firstDay(visit) <= to,
  );
  const keepsWork = workFilter();
  const rows = keepsWork && d3.range(work.visit.length).filter((row) => keepsVisit[work.visit[row]] && keepsWork(row));
  const kept = new Set(rows ? rows.map((row) => work.visit[row]) : d3.range(keepsVisit.length).filter((v) => keepsVisit[v]));
  found = { visits: d3.sort(kept, firstDay), work: rows, keepsWork };

  const visited = new Set(found.visits.map((visit) => visits.aircraft[visit]));
  const byVisit = rows || kind !== "" || filters.from.value || filters.to.value;
  const shown = d3.range(named.length).filter((index) => (byVisit ? visited.has(index) : named[index]));
  timeline.filter({ aircraft: shown, visits: kept });
  const count = rows ? rows.length : d3.sum(kept, (visit) => visits.count[visit]);
  byId("matches").textContent = `${counted(count, "action")} in ${counted(kept.size, "visit")}.`;
  listWork();
  listVisits();
}

function zoomToChosenDays() {
  timeline.zoomTo(chosenDay(filters.from, 0), chosenDay(filters.to, data.periods * data.step));
}

function listWork() {
  byId("work-list").hidden = !found.work?.length;
  const columns = [
    ["Date", (row) => link(periodDate(work.period[row]), () => openVisit(work.visit[row]))],
    ["Aircraft", (row) => aircraft.id[items.aircraft[work.item[row]]]],
    ["Visit", (row) => kinds[visits.kind[work.visit[row]]].name],
    [hasTitles ? "Task" : "Component", (row) => componentOf(work.item[row])],
    hasTitles && ["Title", (row) => titleOf(work.item[row])],
    actionNames.length > 1 && ["Action", (row) => actionOf(row).name],
    ["Reason", (row) => drivers[work.driver[row]]],
    ["Due", (row) => (work.due[row] === null ? "" : isoDate(work.due[row])), true],
    ["Yield", (row) => percent(work.yield[row]), true],
  ];
  fillList(byId("work-list"), columns, found.work ?? [], LIST_STEP);
}

function listVisits() {
  if (!byId("visit-list").open) return;
  const hasLabour = visits.manHours.some(Boolean);
  const capOf = (visit) => kinds[visits.kind[visit]].cap;
  const columns = [
    ["Dates", (visit) => link(datesOf(visit), () => openVisit(visit))],
    ["Aircraft", (visit) => aircraft.id[visits.aircraft[visit]]],
    ["Visit", (visit) => kinds[visits.kind[visit]].name],
    ["Package", (visit) => String(visit + 1), true],
    ["Actions", (visit) => number(visits.count[visit]), true],
    hasLabour && ["Man-hours", (visit) => number(visits.manHours[visit]), true],
    hasLabour && ["Share of cap", (visit) => (capOf(visit) ? percent(visits.manHours[visit] / capOf(visit)) : ""), true],
    ["Cost", (visit) => number(visits.cost[visit]), true],
    ["Ground hours", (visit) => number(visits.hours[visit]), true],
  ];
  fillList(byId("visit-list").querySelector("div"), columns, found.visits, LIST_STEP);
}

function listDue() {
  const { due } = data;
  const inputs = byId("due-filters").elements;
  const named = matchingAircraft(inputs.aircraft);
  const byComponent = matchingComponents(inputs.text);
  const byRule = matches(inputs.text, due.rules);
  const lines = d3.range(due.item.length).filter((line) => {
    const item = due.item[line];
    return named[items.aircraft[item]] && (byComponent[items.component[item]] || byRule[due.rule[line]]);
  });
  const isPlanned = (line) => due.planned[line] !== null;
  const columns = [
    ["Aircraft", (line) => aircraft.id[items.aircraft[due.item[line]]]],
    [hasTitles ? "Task" : "Component", (line) => componentOf(due.item[line])],
    hasTitles && ["Title", (line) => titleOf(due.item[line])],
    ["Rule", (line) => due.rules[due.rule[line]]],
    ["Due", (line) => isoDate(due.day[line]), true],
    ["Planned", (line) => (isPlanned(line) ? isoDate(due.planned[line]) : "not in this plan"), true],
    ["Days to spare", (line) => (isPlanned(line) ? number(due.day[line] - due.planned[line]) : ""), true],
  ];
  fillList(byId("due-list"), columns, lines, 10);
}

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
    cost: action.cost,
  };
}

function packageOf(visit) {
  return {
    manHours: visits.manHours[visit],
    cap: kinds[visits.kind[visit]].cap,
    labour: d3.zip(data.skills, visits.labour[visit]).filter(([, hours]) => hours > 0),
    access: visits.access[visit].map((access) => data.access[access].name),
    tasks: d3.range(work.visit.length).filter((row) => work.visit[row] === visit).map(taskOf),
  };
}

function openVisit(visit) {
  const dialog = byId("visit");
  const componentCell = ({ item, component }) => {
    if (!intensityRow.has(item)) return component;
    return link(component, () => {
      dialog.close();
      showItem(item);
      byId("intensity").scrollIntoView();
    });
  };
  const highlight = (task) => found.keepsWork?.(task.row) ?? false;
  dialog.querySelector("h2").textContent = `${Views.visitName(data, visit)}, ${datesOf(visit)}`;
  dialog.querySelector("p").textContent =
    `Work package ${visit + 1}: ${counted(visits.count[visit], "action")}. With the visit's own charge, it costs ` +
    `${number(visits.cost[visit])} and takes ${counted(visits.hours[visit], "ground hour")}.`;
  Views.workPackage(byId("package"), packageOf(visit), { componentCell, highlight });
  if (!dialog.open) dialog.showModal();
}

const FILTER_CHOICES = { component: components, action: actionNames, reason: drivers, kind: kinds.map((k) => k.name) };
for (const [name, choices] of Object.entries(FILTER_CHOICES)) {
  const isOffered = choices.length > 1 && choices.length <= MOST_CHOICES;
  fillSelect(filters[name], [["", "any"], ...(isOffered ? choices.entries() : [])]);
  filters[name].parentElement.hidden = !isOffered;
}
byId("filters").addEventListener("input", (event) => {
  applyFilters();
  if (event.target.type === "date") zoomToChosenDays();
});
// The inputs are cleared only after the event.
byId("filters").addEventListener("reset", () => setTimeout(() => (applyFilters(), zoomToChosenDays())));
byId("visit-list").addEventListener("toggle", listVisits);
byId("due-filters")?.addEventListener("input", listDue);
timeline.show(colouredByWork());
applyFilters();
if (byId("due-list")) listDue();
