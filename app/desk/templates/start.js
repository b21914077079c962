// The first screen, and the opening of files from anywhere.
import { button, byId, counted, element, fill, link } from "../views/common.js";
import { call, encodedFiles } from "./api.js";
import { renameProject } from "./commands.js";
import { ask, asOptions, choice, present } from "./dialogs.js";
import { startFromExport } from "./export.js";
import { attempt, bold, quiet, toast, trouble } from "./parts.js";

/** @import { Content } from "../views/types.js" */
/** @import { Created, OpenRequest, ProjectLine, Projects } from "./types.js" */
/** @typedef {[path: string, file: File][]} Files */

/** @type {Record<string, string[]>} */
const EXAMPLES = {
  programme: ["A maintenance programme", "A table of tasks, packed into line stops and hangar checks."],
  starter: ["Components that wear out", "A small fleet, planned from failure records and limits."],
};
const INPUT = /\.(ya?ml|json|xls[xm]?|csv|tsv|txt|html?)$/i;
const PLAIN_TABLE = /\.(csv|tsv|txt|html?)$/i;
const WORKBOOK = /\.xls[xm]?$/i;
const CONFIGS = [/\.ya?ml$/i, WORKBOOK, /\.json$/i, /\.zip$/i];

/** @param {unknown} [error] why no scenario is shown */
export async function showStart(error) {
  fill(byId("start-message"), error ? trouble(error) : null);
  /** @type {Projects} */
  const { projects, examples } = await call("GET", "projects");
  fill(byId("examples"), examples.map(exampleCard));
  fill(byId("recent"), projects.map(projectLine));
  byId("recent-title").hidden = !projects.length;
}

/** @param {string} example */
function exampleCard(example) {
  const [title, text] = EXAMPLES[example] ?? [example, ""];
  return button([bold(title), element("span", { className: "quiet" }, text)], () =>
    openProject(async () => ({ example })),
  );
}

/** @param {ProjectLine} project */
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
  const rename = link("Rename", () => renameProject(project, () => showStart()));
  return element(
    "li",
    {},
    element("a", { href: `#${project.latest}` }, project.name),
    details,
    rename,
    link("Delete", remove),
  );
}

/**
 * Say why files were not opened. A project that is open stays so.
 * @param {Content} content
 */
function refuse(content) {
  byId("toast").hidden = true;
  if (byId("start").hidden) present("The files were not opened", content);
  else fill(byId("start-message"), content);
}

/** @type {(makeRequest: () => Promise<OpenRequest>, otherwise?: Content) => Promise<void>} */
async function openProject(makeRequest, otherwise) {
  if (byId("start").hidden) toast("Reading…");
  else fill(byId("start-message"), quiet("Reading…"));
  try {
    /** @type {Created} */
    const { id } = await call("POST", "projects", await makeRequest());
    byId("toast").hidden = true;
    location.hash = id;
  } catch (error) {
    refuse([otherwise, trouble(error)]);
  }
}

/** @param {File} file */
async function openExport(file) {
  toast("Reading…");
  try {
    await startFromExport(file);
    fill(byId("start-message"));
    byId("toast").hidden = true;
  } catch (error) {
    refuse(trouble(error));
  }
}

/** @param {Files} chosen */
function openFiles(chosen) {
  const files = chosen.filter(([path]) => !path.endsWith(".schema.json"));
  const paths = files.map(([path]) => path);
  const found = CONFIGS.map((pattern) => paths.filter((path) => pattern.test(path))).find((some) => some.length) ?? [];
  /** @param {string} path */
  const depth = (path) => path.split("/").length;
  const configs = found.filter((path) => depth(path) === Math.min(...found.map(depth)));
  /** @param {string} config */
  const openWith = (config) => {
    // A config names its files from its own folder.
    const folder = config.slice(0, config.lastIndexOf("/") + 1);
    /** @type {Files} */
    const inside = files
      .filter(([path]) => path.startsWith(folder))
      .map(([path, file]) => [path.slice(folder.length), file]);
    const name = config.split("/").slice(-2).join("/");
    const asExport = button("Read it as a due list", () => openExport(inside[0][1]), "primary");
    const otherwise = files.length === 1 && WORKBOOK.test(config) && quiet("It is no project's workbook. ", asExport);
    openProject(
      async () => ({ name, config: config.slice(folder.length), files: await encodedFiles(inside) }),
      otherwise,
    );
  };
  if (paths.length === 1 && PLAIN_TABLE.test(paths[0])) {
    openExport(files[0][1]);
  } else if (!configs.length) {
    refuse(
      trouble(
        "None of these is a config. Open one due list, a workbook, a zip file, or a YAML file with the tables that it names.",
      ),
    );
  } else if (configs.length === 1) {
    openWith(configs[0]);
  } else {
    const fields = choice("Config", "config", asOptions(configs));
    ask({ title: "Which file holds the problem?", fields, verb: "Open", submit: ({ config }) => openWith(config) });
  }
}

/** @type {(entry: FileSystemEntry) => Promise<Files>} */
async function filesIn(entry) {
  if (entry.isFile) {
    if (!INPUT.test(entry.name)) return [];
    return [
      [
        entry.fullPath.slice(1),
        await new Promise((...then) => /** @type {FileSystemFileEntry} */ (entry).file(...then)),
      ],
    ];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  /** @type {FileSystemEntry[]} */
  const children = [];
  for (let count = -1; count < children.length; ) {
    count = children.length;
    children.push(...(await new Promise((...then) => reader.readEntries(...then))));
  }
  return (await Promise.all(children.filter((child) => !child.name.startsWith(".")).map(filesIn))).flat();
}

/** @type {(transfer: DataTransfer) => Promise<Files>} */
async function droppedFiles(transfer) {
  /** @type {(item: DataTransferItem) => Files | Promise<Files>} */
  const filesOf = (item) => {
    const entry = item.webkitGetAsEntry();
    const file = item.getAsFile();
    return entry?.isDirectory ? filesIn(entry) : file ? [[file.name, file]] : [];
  };
  return (await Promise.all([...transfer.items].map(filesOf))).flat();
}

/** Files may be dropped anywhere but in a dialog, whose own fields take them. */
export function listenForFiles() {
  const input = byId("files", HTMLInputElement);
  byId("choose").addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    openFiles([...(input.files ?? [])].map((file) => [file.name, file]));
    input.value = "";
  });
  const exported = byId("export", HTMLInputElement);
  byId("choose-export").addEventListener("click", () => exported.click());
  exported.addEventListener("change", () => {
    for (const file of exported.files ?? []) openExport(file);
    exported.value = "";
  });
  for (const name of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    addEventListener(name, (event) => {
      const transfer = event.dataTransfer;
      if (!transfer?.types.includes("Files") || document.querySelector("dialog")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", name === "dragover");
      if (name === "drop") attempt(async () => openFiles(await droppedFiles(transfer)));
    });
  }
}
