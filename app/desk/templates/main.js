// Starts the page, and wires its buttons and keys. The address names the scenario after its "#", so a reload keeps it.
import { byId } from "../views/common.js";
import { copy, download, help, loadSchedule, remove, rename, renameProject, replanOptions, roll } from "./commands.js";
import { compare } from "./compare.js";
import { Desk } from "./desk.js";
import { dueList } from "./due.js";
import { attempt } from "./parts.js";
import { defect, extension, grounded } from "./record.js";
import { session } from "./session.js";
import { listenForFiles, showStart } from "./start.js";
import { addBay, blackout, closeBay, delivery, flying } from "./what_if.js";

/** @import { Scenario, Screen } from "./types.js" */

/** @type {Record<string, (scenario: Scenario, screen: Screen) => unknown>} by a button's `data-do` */
const COMMANDS = {
  ...{ copy, rename, remove, compare, roll, help, replanOptions, loadSchedule, dueList },
  ...{ blackout, closeBay, addBay, delivery, flying, grounded, defect, extension },
  renameProject: ({ id, project }) => renameProject(project, () => session.open(id)),
  undo: () => session.travel("undo"),
  redo: () => session.travel("redo"),
  stop: () => session.stop(),
  mend: () => session.offer?.effect && session.takeOffer(),
  find: () => byId("find").focus(),
  timeline: () => desk.timeline.focus(),
};
/** @type {Record<string, string>} */
const KEYS = { "/": "find", t: "timeline", m: "mend", "?": "help", "ctrl z": "undo", "ctrl y": "redo" };

const desk = new Desk();

/** @param {string} command */
const run = (command) => attempt(() => COMMANDS[command](session.shown, desk));

/** @param {boolean} isDesk */
function showScreen(isDesk) {
  byId("start").hidden = isDesk;
  byId("desk").hidden = !isDesk;
  byId("project-bar").hidden = !isDesk;
}

async function followAddress() {
  const id = location.hash.match(/^#([0-9a-f]{32})$/)?.[1];
  let error = null;
  if (id) {
    showScreen(true);
    Object.assign(byId("verdict"), { className: "pill", textContent: "Reading…" });
    byId("desk").inert = true;
    error = await session.open(id).catch((refused) => refused);
    byId("desk").inert = false;
    if (!error) return;
  }
  session.close();
  document.title = "maintplan";
  showScreen(false);
  await showStart(error);
}

/** @param {Element | null} [except] */
function closeMenus(except) {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.toggleAttribute("open", menu === except);
}

addEventListener("hashchange", () => attempt(followAddress));
byId("scenario").addEventListener("change", () => {
  location.hash = byId("scenario", HTMLSelectElement).value;
});
byId("plan-form").addEventListener("submit", (event) => {
  event.preventDefault();
  attempt(() => session.search({ mode: "plan", seconds: byId("seconds", HTMLInputElement).valueAsNumber }));
});
addEventListener("click", ({ target }) => {
  closeMenus(target instanceof Element ? target.closest("summary")?.parentElement : null);
  if (!session.scenario || !(target instanceof HTMLElement)) return;
  const { do: command, file } = target.dataset;
  if (command) run(command);
  if (file) attempt(() => download(file));
});
addEventListener("keydown", (event) => {
  const { target } = event;
  if (!session.scenario || document.querySelector("dialog") || !(target instanceof Element)) return;
  if (event.key === "Escape") {
    closeMenus();
    if (byId("panel").contains(target)) desk.timeline.focus();
  }
  const command = KEYS[(event.ctrlKey || event.metaKey ? "ctrl " : "") + event.key.toLowerCase()];
  if (!command || event.altKey || target.matches("input, select")) return;
  event.preventDefault();
  run(command === "undo" && event.shiftKey ? "redo" : command);
});

listenForFiles();
attempt(followAddress);
