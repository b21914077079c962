// The due list on the first day.
import { byId, control, number } from "../views/common.js";
import d3 from "../views/d3.js";
import {
  aircraft,
  componentOf,
  data,
  fillList,
  hasTitles,
  isoDate,
  items,
  matches,
  matchingAircraft,
  matchingComponents,
  titleOf,
} from "./data.js";

function listDue() {
  const { due } = data;
  const form = byId("due-filters", HTMLFormElement);
  const named = matchingAircraft(control(form, "aircraft"));
  const byComponent = matchingComponents(control(form, "text"));
  const byRule = matches(control(form, "text"), due.rules);
  const lines = d3.range(due.item.length).filter((line) => {
    const item = due.item[line];
    return named[items.aircraft[item]] && (byComponent[items.component[item]] || byRule[due.rule[line]]);
  });
  /** @type {(line: number, text: (day: number) => string) => string} */
  const ifPlanned = (line, text) => (due.planned[line] === null ? "" : text(due.planned[line]));
  /** @type {import("../views/types.js").Column<number>[]} */
  const columns = [
    ["Aircraft", (line) => aircraft.id[items.aircraft[due.item[line]]]],
    [hasTitles ? "Task" : "Component", (line) => componentOf(due.item[line])],
    hasTitles && ["Title", (line) => titleOf(due.item[line])],
    ["Rule", (line) => due.rules[due.rule[line]]],
    ["Due", (line) => isoDate(due.day[line]), true],
    ["Planned", (line) => ifPlanned(line, isoDate) || "not in this plan", true],
    ["Days to spare", (line) => ifPlanned(line, (day) => number(due.day[line] - day)), true],
  ];
  fillList(byId("due-list"), columns, lines, 10);
}

if (document.getElementById("due-list")) {
  byId("due-filters").addEventListener("input", listDue);
  listDue();
}
