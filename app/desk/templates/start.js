// The first screen: open files, start from an example, or go back to a project.
import { call, encodedFiles } from "./api.js";
import { ask, choice } from "./dialogs.js";
import { button, byId, counted, element, link, quiet, trouble } from "./parts.js";

const EXAMPLES = {
  programme: ["A maintenance programme", "A table of tasks, packed into line stops and hangar checks."],
  starter: ["Components that wear out", "A small fleet, planned from failure records and limits."],
};
const INPUT = /\.(ya?ml|json|xls[xm]?|csv|tsv|txt|html?)$/i;

export async function showStart(error) {
  byId("start-message").replaceChildren(error ? trouble(error) : "");
  const { projects, examples } = await call("GET", "projects");
  byId("examples").replaceChildren(...examples.map(exampleCard));
  byId("recent").replaceChildren(...projects.map(projectLine));
  byId("recent-title").hidden = !projects.length;
}

function exampleCard(example) {
  const [title, text] = EXAMPLES[example] ?? [example, ""];
  const content = [element("b", {}, title), element("span", { className: "quiet" }, text)];
  return button(content, () => open(async () => ({ example })));
}

function projectLine(project) {
  const changed = new Date(project.changed).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  const scenarios = counted(project.scenarios.length, "scenario");
  const remove = () =>
    ask({
      title: `Delete ${project.name}?`,
      note: `Its ${scenarios} will be gone for good. Your own files stay as they are.`,
      verb: "Delete",
      submit: () => call("DELETE", `projects/${project.id}`).then(() => showStart()),
    });
  const details = element("span", { className: "quiet spacer" }, `${scenarios}, last changed ${changed}`);
  return element("li", {}, element("a", { href: `#${project.latest}` }, project.name), details, link("Delete", remove));
}

async function open(makeRequest) {
  byId("start-message").replaceChildren(quiet("Reading…"));
  try {
    location.hash = (await call("POST", "projects", await makeRequest())).id;
  } catch (error) {
    byId("start-message").replaceChildren(trouble(error));
  }
}

// Each pair is a path within what was dropped, and its File.
function openFiles(pairs) {
  const named = (pattern) => pairs.map(([name]) => name).filter((name) => pattern.test(name) && !name.endsWith(".schema.json"));
  const configs = [/\.ya?ml$/i, /\.xls[xm]?$/i, /\.json$/i].map(named).find((names) => names.length);
  const openWith = (config) => {
    // A config names its files from its own folder.
    const folder = config.slice(0, config.lastIndexOf("/") + 1);
    const inside = pairs.filter(([name]) => name.startsWith(folder) && !name.endsWith(".schema.json"));
    const files = inside.map(([name, file]) => [name.slice(folder.length), file]);
    open(async () => ({ config: config.slice(folder.length), files: await encodedFiles(files) }));
  };
  if (!configs) {
    const message = "None of these is a config. Open a workbook, or a YAML file together with the tables that it names.";
    byId("start-message").replaceChildren(trouble({ message }));
  } else if (configs.length === 1) {
    openWith(configs[0]);
  } else {
    const fields = [choice("Config", "config", configs.map((name) => [name, name]))];
    ask({ title: "Which file holds the problem?", fields, verb: "Open", submit: ({ config }) => openWith(config) });
  }
}

async function filesIn(entry) {
  if (entry.isFile) return INPUT.test(entry.name) ? [[entry.fullPath.slice(1), await new Promise(entry.file.bind(entry))]] : [];
  const reader = entry.createReader();
  const children = [];
  for (let batch; (batch = await new Promise(reader.readEntries.bind(reader))).length; ) children.push(...batch);
  return (await Promise.all(children.filter((child) => !child.name.startsWith(".")).map(filesIn))).flat();
}

async function droppedFiles(transfer) {
  const found = [...transfer.items].map((item) => [item.webkitGetAsEntry(), item.getAsFile()]).filter(([, file]) => file);
  return (await Promise.all(found.map(([entry, file]) => (entry?.isDirectory ? filesIn(entry) : [[file.name, file]])))).flat();
}

byId("choose").addEventListener("click", () => byId("files").click());
byId("files").addEventListener("change", ({ target }) => {
  openFiles([...target.files].map((file) => [file.name, file]));
  target.value = "";
});
// Files may be dropped anywhere but in a dialog, whose own fields take them.
const isForThePage = (event) => event.dataTransfer.types.includes("Files") && !document.querySelector("dialog");
addEventListener("dragover", (event) => {
  if (!isForThePage(event)) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", async (event) => {
  if (!isForThePage(event)) return;
  event.preventDefault();
  document.body.classList.remove("dropping");
  location.hash = "";
  openFiles(await droppedFiles(event.dataTransfer));
});
