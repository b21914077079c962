// What the report's scripts share. Users' names reach the page only as text nodes, or through chartText.
const { aircraft, items, work, visits, actions, kinds, components, titles, drivers } = data;
const { element, number, counted } = Views;

const isoDate = (day) => Views.isoDate(data, day);
const periodDate = (period) => isoDate(period * data.step);
const percent = (share) => (share === null ? "" : `${Math.round(100 * share)}%`);
const hasTitles = titles.some(Boolean);

// An action of the plan is a row of `work`.
const actionOf = (row) => actions[work.action[row]];
const componentOf = (item) => components[items.component[item]];
const titleOf = (item) => titles[items.component[item]];

// Heaviest first. A name counts at its heaviest, since "replace" is second on a part that is never repaired.
const actionNames = [...new Set(d3.sort(actions, (action) => -action.rank).map((action) => action.name))];
const actionColour = (name) => COLOURS[actionNames.indexOf(name) % COLOURS.length];

// Plotly reads tags and entities in every label.
const chartText = (text) => text.replace(/[&<>{]/g, (character) => `&#${character.charCodeAt(0)};`);

// A table of the first rows, with a button for more. Columns are those of Views.table; one that is false is left out.
function fillList(parent, columns, rows, step, shown = step) {
  parent.replaceChildren(Views.table(columns.filter(Boolean), rows.slice(0, shown)));
  if (rows.length <= shown) return;
  const showMore = () => fillList(parent, columns, rows, step, shown + 4 * step);
  const text = `Show more of ${number(rows.length)}`;
  parent.append(element("button", { type: "button", className: "more", onclick: showMore }, text));
}

function fillSelect(select, options) {
  select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
}

function link(text, onClick) {
  return element("button", { type: "button", className: "link", onclick: onClick }, text);
}

document.querySelectorAll(".filters").forEach((form) => form.addEventListener("submit", (e) => e.preventDefault()));
