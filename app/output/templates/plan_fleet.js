// The Gantt chart, its filters, and a visit's detail.
const ROWS_A_PAGE = 50;
const LIST_STEP = 100;
const filters = byId("filters").elements;
const workByVisit = groupBy(range(tasks.visit.length), (task) => tasks.visit[task]);
const workOf = (visit) => workByVisit.get(visit) ?? [];
const kindOf = (visit) => kinds[visits.kind[visit]];
const firstDay = (visit) => visits.first[visit] * data.step;
const totalOf = (visit, key) => kindOf(visit)[key] + sum(workOf(visit).map((task) => actionOf(task)[key]));
const showsCounts = data.periods <= 60 && tasks.visit.length > visits.first.length;
byId("counts-hint").hidden = !showsCounts;
let matching = [];
let matchingAircraft = [];
let listed = LIST_STEP;

function datesOf(visit) {
  const last = visits.lastDay[visit];
  return isoDate(firstDay(visit)) + (last > firstDay(visit) ? ` to ${isoDate(last)}` : "");
}

// Colour tells the kinds of visit apart where there are several, and otherwise the heaviest work in each.
const colourByKind = distinct(visits.kind).length > 1 || actionNames.length >= COLOURS.length;
function seriesOf(visit) {
  if (colourByKind) return { name: kindOf(visit).name, order: visits.kind[visit] };
  const order = Math.min(COLOURS.length - 1, ...workOf(visit).map((task) => actionNames.indexOf(actionOf(task).name)));
  return { name: actionNames[order] ?? "no work", order };
}

function taskFilter() {
  const tests = [
    [filters.component.value, (task, chosen) => items.component[tasks.item[task]] === chosen],
    [filters.action.value, (task, chosen) => actionOf(task).name === actionNames[chosen]],
    [filters.reason.value, (task, chosen) => tasks.driver[task] === chosen],
  ].filter(([value]) => value !== "");
  return tests.length ? (task) => tests.every(([value, test]) => test(task, Number(value))) : null;
}

function chosenDays() {
  const dayOf = (input) => (input.value ? (Date.parse(input.value) - START) / DAY : null);
  return [dayOf(filters.from), dayOf(filters.to)];
}

function applyFilters() {
  const wanted = filters.aircraft.value.trim().toLowerCase();
  const isWanted = (text) => text.toLowerCase().includes(wanted);
  const named = aircraft.id.map((id, index) => isWanted(id) || isWanted(aircraft.type[index]));
  const keepsTask = taskFilter();
  const [from, to] = chosenDays();
  const kind = filters.kind.value;
  matching = range(visits.first.length).filter(
    (visit) =>
      named[visits.aircraft[visit]] &&
      (kind === "" || visits.kind[visit] === Number(kind)) &&
      visits.lastDay[visit] >= (from ?? -Infinity) &&
      firstDay(visit) <= (to ?? Infinity) &&
      (!keepsTask || workOf(visit).some(keepsTask)),
  );
  const visited = new Set(matching.map((visit) => visits.aircraft[visit]));
  const byWork = keepsTask || kind !== "" || from !== null || to !== null;
  matchingAircraft = range(named.length).filter((index) => (byWork ? visited.has(index) : named[index]));

  const count = sum(matching.map((visit) => (keepsTask ? workOf(visit).filter(keepsTask) : workOf(visit)).length));
  byId("matches").textContent = `${counted(count, "action")} in ${counted(matching.length, "visit")}.`;
  const total = matchingAircraft.length;
  const pages = range(Math.ceil(total / ROWS_A_PAGE)).map((page) => page * ROWS_A_PAGE);
  const pageName = (first) => `Aircraft ${first + 1} to ${Math.min(first + ROWS_A_PAGE, total)} of ${total}`;
  fillSelect(byId("rows"), [...pages.map((first) => [first, pageName(first)]), ["", `All ${total} aircraft`]]);
  byId("rows").hidden = pages.length < 2;
  listed = LIST_STEP;
  draw(byId("gantt"), gantt);
  listVisits();
}

function gantt() {
  const first = byId("rows").value;
  const shown = first === "" ? matchingAircraft : matchingAircraft.slice(Number(first), Number(first) + ROWS_A_PAGE);
  const rowOf = new Map(shown.map((index, row) => [index, row]));
  const drawn = matching.filter((visit) => rowOf.has(visits.aircraft[visit]));
  const series = [...groupBy(drawn, (visit) => seriesOf(visit).order)].sort(([a], [b]) => a - b);
  const [from, to] = chosenDays();
  const xaxis = { ...timeAxis(), side: "top", showgrid: true };
  if (from !== null) xaxis.range[0] = isoDate(from);
  if (to !== null) xaxis.range[1] = isoDate(to + 1);
  return {
    data: [
      ...series.flatMap(([order, group]) => visitTraces(group, COLOURS[order % COLOURS.length], rowOf)),
      absence(shown),
    ],
    layout: {
      height: 80 + Math.max(shown.length, 1) * (shown.length > 14 ? 18 : 30),
      barmode: "overlay",
      hovermode: "closest",
      hoverdistance: 8,
      showlegend: true,
      margin: { t: 60 },
      legend: {
        title: { text: colourByKind ? "Visit:" : "Heaviest work:", side: "left", font: { size: 13 } },
        yref: "container", y: 1, yanchor: "top", itemclick: false, itemdoubleclick: false,
      },
      xaxis,
      yaxis: {
        range: [Math.max(shown.length, 1) - 0.5, -0.5],
        tickvals: range(shown.length),
        ticktext: shown.map((index) => `${chartText(shortened(aircraft.id[index]))} `),
        fixedrange: true,
        showgrid: true,
      },
    },
    onClick: (point) => point.customdata !== undefined && openVisit(point.customdata),
  };
}

// A bar covers the periods that the visit holds. A short visit in a long horizon is too thin to see or to hit, so its
// outline widens it and an unseen marker takes the pointer.
function visitTraces(group, colour, rowOf) {
  const daysOf = (visit) => (visits.last[visit] + 1 - visits.first[visit]) * data.step;
  const isThin = (visit) => daysOf(visit) / HORIZON_DAYS < 0.004;
  const pointable = (some) => ({
    y: some.map((visit) => rowOf.get(visits.aircraft[visit])),
    customdata: some,
    hoverinfo: "text",
    hovertext: some.map((visit) => {
      const title = chartText(`${aircraft.id[visits.aircraft[visit]]}, ${kindOf(visit).name}`);
      return `<b>${title}</b><br>${datesOf(visit)}<br>${counted(workOf(visit).length, "action")}`;
    }),
  });
  const bars = {
    ...pointable(group),
    type: "bar",
    orientation: "h",
    name: chartText(seriesOf(group[0]).name),
    base: group.map((visit) => isoDate(firstDay(visit))),
    x: group.map((visit) => daysOf(visit) * DAY),
    width: 0.72,
    text: showsCounts ? group.map((visit) => String(workOf(visit).length)) : undefined,
    textposition: "inside",
    insidetextanchor: "middle",
    textangle: 0,
    marker: {
      color: colour,
      line: { color: group.map((v) => (isThin(v) ? colour : "white")), width: group.map((v) => (isThin(v) ? 3 : 1)) },
    },
  };
  const thin = group.filter(isThin);
  const markers = {
    ...pointable(thin),
    x: thin.map((visit) => instant(firstDay(visit) + daysOf(visit) / 2)),
    mode: "markers",
    marker: { color: colour, opacity: 0 },
    showlegend: false,
  };
  return [bars, markers];
}

function absence(shown) {
  const spans = shown
    .flatMap((index, row) => [[row, 0, aircraft.inFleet[index][0]], [row, aircraft.inFleet[index][1], data.periods]])
    .filter(([, first, stop]) => stop > first);
  return {
    type: "bar",
    orientation: "h",
    name: "not in the fleet",
    base: spans.map(([, first]) => periodDate(first)),
    x: spans.map(([, first, stop]) => (stop - first) * data.step * DAY),
    y: spans.map(([row]) => row),
    width: 0.3,
    marker: { color: "#c5ccd5" },
    hoverinfo: "skip",
  };
}

function listVisits() {
  if (!byId("visit-list").open) return;
  const columns = [
    ["Dates", (visit) => link(datesOf(visit), () => openVisit(visit))],
    ["Aircraft", (visit) => aircraft.id[visits.aircraft[visit]]],
    ["Visit", (visit) => kindOf(visit).name],
    ["Package", (visit) => String(visit + 1), true],
    ["Actions", (visit) => number(workOf(visit).length), true],
    ["Cost", (visit) => number(totalOf(visit, "cost")), true],
    ["Ground hours", (visit) => number(totalOf(visit, "hours")), true],
  ];
  const byDate = [...matching].sort((a, b) => visits.first[a] - visits.first[b]);
  fillTable(byId("visit-list").querySelector("table"), columns, byDate.slice(0, listed));
  byId("more").hidden = listed >= matching.length;
}

function openVisit(visit) {
  const dialog = byId("visit");
  const componentCell = (item) => {
    if (!intensityRow.has(item)) return componentOf(item);
    return link(componentOf(item), () => {
      dialog.close();
      showItem(item);
      byId("intensity").scrollIntoView();
    });
  };
  const columns = [
    ["Component", (task) => componentCell(tasks.item[task])],
    ["Action", (task) => actionOf(task).name],
    ["Reason", (task) => drivers[tasks.driver[task]]],
    ["Date", (task) => periodDate(tasks.period[task]), true],
    ["Due", (task) => (tasks.due[task] === null ? "" : isoDate(tasks.due[task])), true],
    ["Yield", (task) => percent(tasks.yield[task]), true],
    ["Cost", (task) => number(actionOf(task).cost), true],
    ["Ground hours", (task) => number(actionOf(task).hours), true],
  ];
  dialog.querySelector("h2").textContent =
    `${aircraft.id[visits.aircraft[visit]]}, ${kindOf(visit).name}, ${datesOf(visit)}`;
  dialog.querySelector("p").textContent =
    `Work package ${visit + 1}: ${counted(workOf(visit).length, "action")}. With the visit's own charge, it costs ` +
    `${number(totalOf(visit, "cost"))} and takes ${counted(totalOf(visit, "hours"), "ground hour")}.`;
  fillTable(dialog.querySelector("table"), columns, workOf(visit));
  if (!dialog.open) dialog.showModal();
}

const FILTER_CHOICES = { component: components, action: actionNames, reason: drivers, kind: kinds.map((k) => k.name) };
for (const [name, choices] of Object.entries(FILTER_CHOICES)) {
  fillSelect(filters[name], [["", "any"], ...choices.entries()]);
  filters[name].parentElement.hidden = choices.length < 2;
}
byId("filters").addEventListener("input", applyFilters);
byId("filters").addEventListener("reset", () => setTimeout(applyFilters));
byId("rows").addEventListener("change", () => draw(byId("gantt"), gantt));
byId("visit-list").addEventListener("toggle", listVisits);
byId("more").addEventListener("click", () => {
  listed += LIST_STEP;
  listVisits();
});
applyFilters();
