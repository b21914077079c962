// The report's charts: cost and downtime, yield, an item's intensity, and the search.

// Cost and downtime, ranked

const RANKED_IN_VIEW = 15;
const MOST_RANKED = 200;

function rankedFigure(totals, colour) {
  return {
    data: [{
      type: "bar",
      orientation: "h",
      x: totals.map(([, value]) => value),
      text: totals.map(([, value]) => number(value)),
      textposition: "outside",
      constraintext: "none",
      marker: { color: colour },
      hoverinfo: "text",
      hovertext: totals.map(([name, value]) => `${chartText(name)}: ${number(value)}`),
    }],
    layout: {
      dragmode: "pan",
      xaxis: { visible: false, fixedrange: true, range: [Math.min(0, totals.at(-1)[1]), 1.25 * totals[0][1]] },
      yaxis: {
        range: [Math.min(totals.length, RANKED_IN_VIEW) - 0.5, -0.5],
        fixedrange: totals.length <= RANKED_IN_VIEW,
        tickvals: d3.range(totals.length),
        ticktext: totals.map(([name]) => chartText(Views.shortened(name, 24))),
      },
    },
  };
}

for (const chart of document.querySelectorAll(".ranked")) {
  const { group, measure } = chart.dataset;
  const names = group === "aircraft" ? aircraft.id : components;
  const totals = d3.sort(d3.zip(names, data.totals[group][measure]), ([, value]) => -value);
  const hasBothMeasures = Object.values(data.totals[group]).every((values) => values.some(Boolean));
  chart.parentElement.hidden = totals.length < 2 || !totals.some(([, value]) => value);
  chart.parentElement.classList.toggle("wide", !hasBothMeasures);
  chart.previousElementSibling.textContent =
    (group === "aircraft" ? "With its visits." : "Without the visits.") +
    (totals.length > RANKED_IN_VIEW ? ` Top ${RANKED_IN_VIEW} of ${number(totals.length)}: drag up for more.` : "");
  chart.style.height = `${30 + 22 * Math.min(totals.length, RANKED_IN_VIEW)}px`;
  draw(chart, () => rankedFigure(totals.slice(0, MOST_RANKED), COLOURS[measure === "cost" ? 0 : 1]));
}

// Yield

const YIELD_BINS = 20; // up to 100%, which belongs to the last of them; one more holds work done past its limit

// For each key of the rows of work: how often it is done, and the yields of those that reset a limit.
function yieldsBy(keyOf) {
  const groups = new Map();
  work.yield.forEach((share, row) => {
    const key = keyOf(row);
    if (!groups.has(key)) groups.set(key, { key, row, done: 0, shares: [] });
    const group = groups.get(key);
    group.done += 1;
    if (share !== null) group.shares.push(share);
  });
  return [...groups.values()].map((group) => ({ ...group, mean: d3.mean(group.shares) ?? null }));
}

const yieldLines = d3.sort(
  yieldsBy((row) => items.component[work.item[row]] * actions.length + actionOf(row).rank),
  (line) => line.mean ?? Infinity,
);

function listYields() {
  const wanted = matchingComponents(byId("yield-filters").elements.text);
  const columns = [
    [hasTitles ? "Task" : "Component", (line) => componentOf(work.item[line.row])],
    actionNames.length > 1 && ["Action", (line) => actionOf(line.row).name],
    ["Done", (line) => number(line.done), true],
    ["Mean yield", (line) => percent(line.mean), true],
    ["Lowest", (line) => percent(d3.min(line.shares) ?? null), true],
  ];
  const lines = yieldLines.filter((line) => wanted[items.component[work.item[line.row]]]);
  fillList(byId("yield-table"), columns, lines, 8);
}

function yieldFigure() {
  const width = 100 / YIELD_BINS;
  const bins = d3.range(YIELD_BINS + 1);
  const binOf = (share) => Math.min(YIELD_BINS, Math.max(0, Math.ceil(share * YIELD_BINS - 1e-6) - 1));
  const binName = (bin) => (bin < YIELD_BINS ? `${width * bin} to ${width * (bin + 1)}%` : "over 100%");
  const byAction = actionNames.length > 1 && actionNames.length <= COLOURS.length;
  const series = yieldsBy((row) => (byAction ? actionOf(row).name : "all work")).filter(({ shares }) => shares.length);
  const traces = series.map(({ key, shares }) => {
    const counts = bins.map(() => 0);
    shares.forEach((share) => counts[binOf(share)]++);
    return {
      type: "bar",
      name: chartText(key),
      x: bins.map((bin) => width * (bin + 0.5)),
      y: counts,
      marker: { color: byAction ? actionColour(key) : COLOURS[0] },
      hoverinfo: "text+name",
      hovertext: bins.map((bin) => `${binName(bin)}: ${number(counts[bin])}`),
    };
  });
  return {
    data: traces,
    layout: {
      barmode: "stack",
      showlegend: byAction,
      xaxis: { range: [0, 100 + width], ticksuffix: "%", title: { text: "Yield" } },
      yaxis: { title: { text: "Actions" } },
    },
  };
}

byId("yield-filters").addEventListener("input", listYields);
listYields();
draw(byId("yields"), yieldFigure);

// An item's failure intensity

const intensityRow = new Map(data.intensity.items.map((item, row) => [item, row]));
const itemsByAircraft = d3.group(d3.sort(intensityRow.keys()), (item) => items.aircraft[item]);
let intensityBytes;

// Failures per 1,000 units of age in each period. A level is two bytes, the low one first.
function ratesOf(item) {
  intensityBytes ??= atob(data.intensity.levels);
  const row = intensityRow.get(item);
  return d3.range(data.periods).map((period) => {
    const at = 2 * (row * data.periods + period);
    const level = intensityBytes.charCodeAt(at) + 256 * intensityBytes.charCodeAt(at + 1);
    return 1000 * data.intensity.perLevel[row] * level;
  });
}

function intensityFigure(item) {
  const rates = ratesOf(item);
  const curve = {
    name: "intensity",
    x: d3.range(data.periods + 1).map(periodDate),
    y: [...rates, rates.at(-1)],
    mode: "lines",
    line: { shape: "hv", color: INK, width: 1.5 },
  };
  const ownWork = d3.range(work.item.length).filter((row) => work.item[row] === item);
  const marks = d3.groups(ownWork, (row) => actionOf(row).name).map(([name, rows]) => ({
    name: chartText(name),
    mode: "markers",
    x: rows.map((row) => periodDate(work.period[row])),
    y: rows.map((row) => rates[work.period[row]]),
    marker: { size: 11, color: actionColour(name) },
    cliponaxis: false,
    hoverinfo: "x+text+name",
    hovertext: rows.map((row) => chartText(drivers[work.driver[row]])),
  }));
  const unit = data.intensity.unit[intensityRow.get(item)];
  return {
    data: [curve, ...marks],
    layout: {
      showlegend: true,
      xaxis: { type: "date", hoverformat: "%Y-%m-%d" },
      yaxis: { rangemode: "tozero", hoverformat: ".3r", title: { text: `Failures per 1,000 ${unit}` } },
    },
  };
}

function showItem(item) {
  const choice = byId("item").elements;
  choice.aircraft.value = items.aircraft[item];
  fillSelect(choice.component, itemsByAircraft.get(items.aircraft[item]).map((each) => [each, componentOf(each)]));
  choice.component.value = item;
  const failures = data.intensity.failures[intensityRow.get(item)];
  byId("item-failures").textContent = `${number(failures)} expected failures over the horizon.`;
  draw(byId("rates"), () => intensityFigure(item));
}

if (intensityRow.size) {
  const choice = byId("item").elements;
  fillSelect(choice.aircraft, [...itemsByAircraft.keys()].map((index) => [index, aircraft.id[index]]));
  choice.component.addEventListener("change", () => showItem(Number(choice.component.value)));
  choice.aircraft.addEventListener("change", () => {
    const own = itemsByAircraft.get(Number(choice.aircraft.value));
    showItem(own.find((item) => componentOf(item) === componentOf(Number(choice.component.value))) ?? own[0]);
  });
  showItem(data.intensity.first);
}

// The search

const STAIRS = { mode: "lines+markers", line: { shape: "hv" }, marker: { size: 4 } };
const searchSteps = data.history.map(([seconds, best, bound]) => ({ seconds, best, bound }));

function progressFigure() {
  const x = searchSteps.map((step) => step.seconds);
  const last = searchSteps.at(-1);
  const traces = [
    { x, y: searchSteps.map((step) => step.best), name: "best plan", ...STAIRS },
    { x, y: searchSteps.map((step) => step.bound), name: "lower bound", ...STAIRS },
    ...data.baselines.map(([name, cost], index) => ({
      x: [0, last.seconds],
      y: [cost, cost],
      name: `${name} plan`,
      mode: "lines",
      line: { dash: index ? "dot" : "dash", color: COLOURS.at(-1), width: 1.5 },
    })),
  ];
  // The first bounds are far below the last, and a poor baseline far above, and would flatten everything else.
  const baseline = d3.min(data.baselines, ([, cost]) => cost) ?? last.best;
  const highest = Math.max(baseline, data.baselines.length ? last.best : searchSteps.find((step) => step.best !== null).best);
  const lowest = Math.min(last.bound ?? last.best, baseline);
  const room = Math.max(highest - lowest, 0.01 * Math.abs(last.best), 1e-9);
  return {
    data: traces.filter((trace) => trace.y.some((value) => value !== null)),
    layout: {
      showlegend: true,
      xaxis: { rangemode: "tozero", title: { text: "Seconds" } },
      yaxis: { range: [lowest - 0.3 * room, highest + 0.1 * room], title: { text: "Objective" } },
    },
  };
}

function gapFigure() {
  const proven = searchSteps.filter((step) => step.best !== null && step.bound !== null);
  const gaps = proven.map(({ best, bound }) => (best > 0 ? 100 * Math.max(0, 1 - bound / best) : 0));
  const top = Math.min(1.1 * gaps[0], Math.max(10 * gaps.at(-1), 1));
  return {
    data: [{ x: proven.map((step) => step.seconds), y: gaps, ...STAIRS }],
    layout: {
      xaxis: { rangemode: "tozero", title: { text: "Seconds" } },
      yaxis: { range: top > 0 ? [-0.02 * top, top] : [-0.02, 1], ticksuffix: "%", hoverformat: ".3f" },
    },
  };
}

function generationsFigure(keys, yaxis) {
  const x = data.generations.map((generation) => generation.number);
  const mode = x.length > 40 ? "lines" : "lines+markers";
  return {
    data: keys.map((key) => ({ x, y: data.generations.map((generation) => generation[key]), name: key, mode })),
    layout: { showlegend: keys.length > 1, xaxis: { title: { text: "Generation" }, dtick: x.length < 8 ? 1 : null }, yaxis },
  };
}

if (byId("progress")) draw(byId("progress"), progressFigure);
if (byId("gaps")) draw(byId("gaps"), gapFigure);
if (data.generations.length) {
  draw(byId("generations"), () => generationsFigure(["best", "mean"], { title: { text: "Objective" } }));
  draw(byId("diversity"), () => generationsFigure(["diversity"], { rangemode: "tozero", title: { text: "Diversity" } }));
}
