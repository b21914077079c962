// What the fleet view and the charts share. Users' names reach the page only as text nodes, or through chartText.
const { aircraft, items, tasks, visits, actions, kinds, components, drivers } = data;
const DAY = 864e5;
const START = Date.parse(data.start);
const HORIZON_DAYS = data.periods * data.step;

const range = (length) => Array.from({ length }, (_, index) => index);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const distinct = (values) => [...new Set(values)];
const instant = (day) => START + day * DAY;
const isoDate = (day) => new Date(instant(day)).toISOString().slice(0, 10);
const periodDate = (period) => isoDate(period * data.step);
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const FOUR_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const number = (value) => (Math.abs(value) >= 1000 ? WHOLE : FOUR_DIGITS).format(value);
const percent = (share) => (share === null ? "" : `${Math.round(100 * share)}%`);
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const actionOf = (task) => actions[tasks.action[task]];
const componentOf = (item) => components[items.component[item]];
// Heaviest first. A name counts at its heaviest, since "replace" is second on a part that is never repaired.
const actionNames = distinct([...actions].sort((a, b) => b.rank - a.rank).map((action) => action.name));
const actionColour = (name) => COLOURS[actionNames.indexOf(name) % COLOURS.length];
const timeAxis = () => ({ type: "date", range: [isoDate(-0.01 * HORIZON_DAYS), isoDate(1.01 * HORIZON_DAYS)] });

// Plotly reads tags and entities in every label.
const chartText = (text) => text.replace(/[&<>{]/g, (character) => `&#${character.charCodeAt(0)};`);
const shortened = (text) => ([...text].length > 24 ? `${[...text].slice(0, 23).join("")}…` : text);

function groupBy(values, keyOf) {
  const groups = new Map();
  for (const value of values) {
    const key = keyOf(value);
    if (groups.has(key)) groups.get(key).push(value);
    else groups.set(key, [value]);
  }
  return groups;
}

// Each column is [heading, the cell's text or element for a row, whether it is a number].
function fillTable(table, columns, rows) {
  const line = (tag, contentOf) => {
    const row = document.createElement("tr");
    for (const column of columns) {
      const cell = row.appendChild(document.createElement(tag));
      cell.append(contentOf(column));
      if (column[2]) cell.className = "number";
    }
    return row;
  };
  table.tHead.replaceChildren(line("th", (column) => column[0]));
  table.tBodies[0].replaceChildren(...rows.map((row) => line("td", (column) => column[1](row))));
}

function fillSelect(select, options) {
  select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
}

function link(text, onClick) {
  const button = Object.assign(document.createElement("button"), { type: "button", className: "link" });
  button.append(text);
  button.addEventListener("click", onClick);
  return button;
}

document.querySelectorAll(".filters").forEach((form) => form.addEventListener("submit", (e) => e.preventDefault()));
