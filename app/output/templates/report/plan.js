// A plan's report. Each module draws one of its sections.
import "./fleet.js";
import "./months.js";
import "./due.js";
import "./ranked.js";
import "./yield.js";
import "./intensity.js";
import "./search.js";

for (const form of document.querySelectorAll(".filters")) {
  form.addEventListener("submit", (event) => event.preventDefault());
}
