// Starts the page, and wires its buttons and keys. The address names the scenario after its "#", so a reload keeps it.
import { download } from "./api.js";
import * as commands from "./commands.js";
import { Desk } from "./desk.js";
import { byId, toast } from "./parts.js";
import { reporting, session } from "./session.js";
import { showStart } from "./start.js";

const desk = new Desk();
const run = reporting((command) => commands[command](session.scenario, desk));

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

function closeMenus(except) {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu === except;
}

async function save(name) {
  toast("Making the file…");
  await download(session.scenario, name);
  byId("toast").hidden = true;
}

addEventListener("hashchange", reporting(followAddress));
byId("scenario").addEventListener("change", ({ target }) => (location.hash = target.value));
byId("plan-form").addEventListener("submit", (event) => {
  event.preventDefault();
  reporting(() => session.search({ mode: "plan", seconds: byId("seconds").valueAsNumber }))();
});
addEventListener("click", ({ target }) => {
  closeMenus(target.closest("summary")?.parentElement);
  if (!session.scenario) return;
  if (target.dataset.do) run(target.dataset.do);
  if (target.dataset.file) reporting(save)(target.dataset.file);
});
addEventListener("keydown", (event) => {
  if (!session.scenario || document.querySelector("dialog")) return;
  const key = event.key.toLowerCase();
  const withControl = event.ctrlKey || event.metaKey;
  if (key === "escape") {
    closeMenus();
    if (byId("panel").contains(event.target)) desk.timeline.focus();
  } else if (event.target.matches("input, select") || event.altKey) return;
  else if (withControl && key === "z") run(event.shiftKey ? "redo" : "undo");
  else if (withControl && key === "y") run("redo");
  else if (withControl) return;
  else if (key === "/") byId("find").focus();
  else if (key === "t") desk.timeline.focus();
  else if (key === "?") run("help");
  else return;
  if (key !== "escape") event.preventDefault();
});

reporting(followAddress)();
