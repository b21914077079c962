// A page of charts that were made in Python.
import { byId } from "../views/common.js";
import { draw } from "./charts.js";

/** @type {import("./types.js").Figure[]} */
const figures = JSON.parse(byId("data").textContent);

document.querySelectorAll("div.chart").forEach((chart, index) => {
  draw(/** @type {HTMLElement} */ (chart), () => figures[index]);
});
document.getElementById("choice")?.addEventListener("change", () => {
  document.querySelectorAll(".choice").forEach((section, index) => {
    section.toggleAttribute("hidden", index !== byId("choice", HTMLSelectElement).selectedIndex);
  });
});
