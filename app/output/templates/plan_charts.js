// Resources, cost and downtime, yield, an item's intensity, and the search.
const RANKED = 15;
const steps = (values, width = 1) => ({
  x: range(values.length + 1).map((index) => periodDate(Math.min(index * width, data.periods))),
  y: [...values, values.at(-1)],
  mode: "lines",
});

// The totals of each `width` periods. A null is a period with no cap, which leaves its total with none.
function totalsOf(values, width) {
  const spans = range(Math.ceil(values.length / width)).map((span) => values.slice(span * width, (span + 1) * width));
  return spans.map((span) => (span.includes(null) ? null : sum(span)));
}

function loadFigure(resource, width) {
  const capped = resource.load.map((value, period) => Math.min(value, resource.capacity[period] ?? Infinity));
  const [load, within, capacity, worth] = [resource.load, capped, resource.capacity, resource.worth].map(
    (values) => totalsOf(values, width),
  );
  const area = (values, name, colour, fill) => (
    { ...steps(values, width), name, fill, fillcolor: colour, line: { shape: "hv", width: 0, color: colour } }
  );
  const traces = [area(within, "load", "#5b9bd0", "tozeroy")];
  if (load.some((value, span) => value > within[span] + 1e-6)) {
    traces.push(area(load, "load with extra capacity", "#b3261e", "tonexty"));
  }
  traces.push({ ...steps(capacity, width), name: "capacity", line: { shape: "hv", color: INK, width: 1.2 } });
  if (worth.some((value) => value > 0)) {
    const text = worth.map((value) => `one more unit is worth about ${number(value)}`);
    traces.push({ ...steps(within, width), text, hoverinfo: "text", showlegend: false, line: { width: 0 } });
  }
  const small = Math.max(...load, ...capacity) <= 6 && load.every(Number.isInteger);
  const span = { 1: "day", 7: "week" }[width * data.step] ?? "period";
  return {
    data: traces,
    layout: {
      hovermode: "x unified",
      xaxis: { ...timeAxis(), hoverformat: "%Y-%m-%d" },
      yaxis: { rangemode: "tozero", fixedrange: true, dtick: small ? 1 : null, title: { text: `Per ${span}` } },
    },
  };
}

document.querySelectorAll(".load").forEach((chart, index) => {
  const resource = data.resources[index];
  const weekly = chart.parentElement.querySelector(".weekly input");
  const redraw = () => draw(chart, () => loadFigure(resource, weekly?.checked ? 7 : 1));
  if (weekly) {
    // Years of slots that close every weekend look like a bar code by the day.
    weekly.checked = resource.capacity.filter((value, day) => value !== resource.capacity[day - 1]).length > 100;
    weekly.addEventListener("change", redraw);
  }
  redraw();
});

function totalsBy(group, measure) {
  if (group === "aircraft") return aircraft.id.map((id, index) => [id, aircraft[measure][index]]);
  const totals = components.map((name) => [name, 0]);
  items.component.forEach((component, item) => (totals[component][1] += items[measure][item]));
  return totals;
}

for (const chart of document.querySelectorAll(".ranked")) {
  const { group, measure } = chart.dataset;
  const totals = totalsBy(group, measure).sort((a, b) => b[1] - a[1]);
  chart.parentElement.hidden = totals.length < 2 || !totals.some(([, value]) => value);
  chart.parentElement.classList.toggle("wide", !aircraft.cost.some(Boolean) || !aircraft.hours.some(Boolean));
  chart.previousElementSibling.textContent =
    (group === "aircraft" ? "With its visits." : "Without the visits.") +
    (totals.length > RANKED ? ` Top ${RANKED} of ${number(totals.length)}: drag up for the rest.` : "");
  const rows = Math.min(totals.length, RANKED);
  chart.style.height = `${30 + 22 * rows}px`;
  draw(chart, () => ({
    data: [{
      type: "bar",
      orientation: "h",
      x: totals.map(([, value]) => value),
      text: totals.map(([, value]) => number(value)),
      textposition: "outside",
      constraintext: "none",
      marker: { color: COLOURS[measure === "cost" ? 0 : 1] },
      hoverinfo: "text",
      hovertext: totals.map(([name, value]) => `${chartText(name)}: ${number(value)}`),
    }],
    layout: {
      dragmode: "pan",
      xaxis: { visible: false, fixedrange: true, range: [Math.min(0, totals.at(-1)[1]), 1.25 * totals[0][1]] },
      yaxis: {
        range: [rows - 0.5, -0.5],
        fixedrange: totals.length <= RANKED,
        tickvals: range(totals.length),
        ticktext: totals.map(([name]) => chartText(shortened(name))),
      },
    },
  }));
}

const withYield = (group) => group.map((task) => tasks.yield[task]).filter((share) => share !== null);
const tasksByAction = groupBy(range(tasks.action.length), (task) => actionOf(task).name);
const yields = new Map(actionNames.map((name) => [name, withYield(tasksByAction.get(name))]));
const ifAny = (name, figureOf) => (yields.get(name).length ? percent(figureOf(yields.get(name))) : "");
fillTable(byId("yield-table"), [
  ["Action", (name) => name],
  ["Done", (name) => number(tasksByAction.get(name).length), true],
  ["Against a limit", (name) => number(yields.get(name).length), true],
  ["Mean yield", (name) => ifAny(name, (shares) => sum(shares) / shares.length), true],
  ["Lowest", (name) => ifAny(name, (shares) => shares.reduce((a, b) => Math.min(a, b))), true],
], actionNames);

draw(byId("yields"), () => {
  // Twenty bins up to 100%, which belongs to the last of them, and one for work done past its limit.
  const binOf = (share) => Math.min(20, Math.max(0, Math.ceil(share * 20 - 1e-6) - 1));
  const measured = [...yields].filter(([, shares]) => shares.length);
  const series = measured.length > COLOURS.length ? [["all actions", measured.flatMap(([, s]) => s)]] : measured;
  return {
    data: series.map(([name, shares]) => {
      const counts = Array(21).fill(0);
      shares.forEach((share) => counts[binOf(share)]++);
      const bins = range(21).map((bin) => (bin < 20 ? `${5 * bin} to ${5 * bin + 5}%` : "over 100%"));
      return {
        type: "bar",
        name: chartText(name),
        x: range(21).map((bin) => 5 * bin + 2.5),
        y: counts,
        marker: { color: actionColour(name) ?? INK },
        hoverinfo: "text+name",
        hovertext: bins.map((bin, index) => `${bin}: ${number(counts[index])}`),
      };
    }),
    layout: {
      barmode: "stack",
      showlegend: true,
      xaxis: { range: [0, 105], ticksuffix: "%", title: { text: "Yield" } },
      yaxis: { title: { text: "Actions" } },
    },
  };
});

const intensityRow = new Map(data.intensity.items.map((item, row) => [item, row]));
const itemsByAircraft = groupBy([...intensityRow.keys()].sort((a, b) => a - b), (item) => items.aircraft[item]);
let levels;

function intensityFigure(item) {
  levels ??= atob(data.intensity.levels);
  const row = intensityRow.get(item);
  const unit = data.intensity.unit[row];
  const rates = range(data.periods).map((period) => {
    const at = 2 * (row * data.periods + period);
    return 1000 * data.intensity.perLevel[row] * (levels.charCodeAt(at) + 256 * levels.charCodeAt(at + 1));
  });
  const done = groupBy(range(tasks.item.length).filter((task) => tasks.item[task] === item), (t) => actionOf(t).name);
  const marks = [...done].map(([name, group]) => ({
    name: chartText(name),
    mode: "markers",
    x: group.map((task) => periodDate(tasks.period[task])),
    y: group.map((task) => rates[tasks.period[task]]),
    marker: { size: 11, color: actionColour(name) },
    cliponaxis: false,
    hoverinfo: "x+text+name",
    hovertext: group.map((task) => chartText(drivers[tasks.driver[task]])),
  }));
  return {
    data: [{ ...steps(rates), name: "intensity", line: { shape: "hv", color: INK, width: 1.5 } }, ...marks],
    layout: {
      showlegend: true,
      xaxis: { ...timeAxis(), hoverformat: "%Y-%m-%d" },
      yaxis: { rangemode: "tozero", hoverformat: ".3r", title: { text: `Failures per 1,000 ${unit}` } },
    },
  };
}

function showItem(item) {
  const choice = byId("item").elements;
  choice.aircraft.value = items.aircraft[item];
  fillSelect(choice.component, itemsByAircraft.get(items.aircraft[item]).map((each) => [each, componentOf(each)]));
  choice.component.value = item;
  byId("item-failures").textContent = `${number(items.failures[item])} expected failures over the horizon.`;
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

const STAIRS = { mode: "lines+markers", line: { shape: "hv" }, marker: { size: 4 } };

draw(byId("progress"), () => {
  const x = data.history.map(([seconds]) => seconds);
  const series = (column, name) => ({ x, y: data.history.map((step) => step[column]), name, ...STAIRS });
  const [seconds, best, bound] = data.history.at(-1);
  const traces = [series(1, "best plan"), series(2, "lower bound")];
  if (data.baseline !== null) {
    const line = { dash: "dash", color: COLOURS[7], width: 1.5 };
    traces.push({ x: [0, seconds], y: [data.baseline, data.baseline], name: "due-date plan", mode: "lines", line });
  }
  // The first bounds are far below the last, and would flatten everything else.
  const highest = Math.max(data.baseline ?? best, data.history.find((step) => step[1] !== null)[1]);
  const lowest = Math.min(bound ?? best, data.baseline ?? best);
  const room = Math.max(highest - lowest, 0.01 * Math.abs(best), 1e-9);
  return {
    data: traces.filter((trace) => trace.y.some((value) => value !== null)),
    layout: {
      showlegend: true,
      xaxis: { rangemode: "tozero", title: { text: "Seconds" } },
      yaxis: { range: [lowest - 0.3 * room, highest + 0.1 * room], title: { text: "Total cost" } },
    },
  };
});

if (byId("gaps")) {
  draw(byId("gaps"), () => {
    const proven = data.history.filter(([, best, bound]) => best !== null && bound !== null);
    const gaps = proven.map(([, best, bound]) => (best > 0 ? 100 * Math.max(0, 1 - bound / best) : 0));
    const top = Math.min(1.1 * gaps[0], Math.max(10 * gaps.at(-1), 1));
    return {
      data: [{ x: proven.map(([seconds]) => seconds), y: gaps, ...STAIRS }],
      layout: {
        xaxis: { rangemode: "tozero", title: { text: "Seconds" } },
        yaxis: { range: top > 0 ? [-0.02 * top, top] : [-0.02, 1], ticksuffix: "%", hoverformat: ".3f" },
      },
    };
  });
}
