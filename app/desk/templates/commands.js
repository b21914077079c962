// The commands on a scenario as a whole, and on its project.
import { byId, dateOf, dayOf, element, periodDate, table } from "../views/common.js";
import d3 from "../views/d3.js";
import { at, base64Of, call, encodedFiles, fetchFile } from "./api.js";
import { ask, chosenFile, field, present } from "./dialogs.js";
import { TABLES, toast } from "./parts.js";
import { session } from "./session.js";

/** @import { Created, RollRequest, Scenario, Screen } from "./types.js" */

const KEYS = [
  ["T", "Go to the timeline"],
  ["← → ↑ ↓", "Choose a visit"],
  ["Enter", "Open it: its days, kind, pin and tasks"],
  ["Shift + ← →", "Pick it up. Then ← → move it by a period, and ↑ ↓ by a week"],
  ["Enter, Esc", "Drop it, or put it back"],
  ["M", "Take the mended plan"],
  ["+ −", "Zoom. So does Ctrl with the wheel"],
  ["/", "Find"],
  ["Ctrl + Z, Y", "Undo, redo"],
];

/** @param {string} value */
const nameField = (value) => field("Name", "name", { value, maxLength: 200 });

/** @param {string} name of one of the scenario's files */
export async function download(name) {
  toast("Making the file…");
  const href = URL.createObjectURL(await session.latest((now) => fetchFile(at(now, `files/${name}`))));
  const project = session.shown.project.name.replace(/\/?plan\.ya?ml|\.(ya?ml|xls[xm]?|json|zip|csv)\b/gi, "");
  const fileName = `${project} ${session.shown.name} ${name}`.replace(/[\\/:*?"<>|\s]+/g, " ").trim();
  element("a", { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  byId("toast").hidden = true;
}

export function replanOptions() {
  const hint =
    "A task moves only to keep a rule, or to save more than this. Left blank, it is the config's move_cost, or 5% of the plan's cost per task.";
  ask({
    title: "Replan",
    note: "Pins stay where they are. The rest moves as little as pays.",
    fields: field(
      "Price of moving one task",
      "price",
      { type: "number", min: "0", step: "any", required: false },
      hint,
    ),
    verb: "Replan",
    submit: ({ price }) => session.replan(price === "" ? null : Number(price)),
  });
}

export function loadSchedule() {
  ask({
    title: "Load a schedule",
    note: "It becomes this scenario's plan. It needs the columns date, aircraft, component and action, and may have visit.",
    fields: field("Schedule or plan workbook", "file", { type: "file", accept: TABLES }),
    verb: "Load",
    submit: async (_, form) => {
      const file = /** @type {File} */ (chosenFile(form, "file"));
      const base64 = await base64Of(file);
      await session.edit(() => ({ type: "load_schedule", name: file.name, base64 }));
    },
  });
}

/** @type {(operation: string, body: object) => Promise<void>} */
async function openNew(operation, body) {
  /** @type {Created} */
  const { id } = await session.latest((now) => call("POST", at(now, operation), body));
  location.hash = id;
}

/** @param {Scenario} scenario */
export function copy({ name }) {
  const note = `It starts as a copy of ${name}.`;
  ask({
    title: "A new scenario",
    note,
    fields: nameField(`Copy of ${name}`),
    verb: "Make the scenario",
    submit: (values) => openNew("copy", values),
  });
}

/** @param {Scenario} scenario */
export function rename({ id, name }) {
  /** @param {object} values */
  const submit = (values) =>
    session.latest((now) => call("POST", at(now, "rename"), values)).then(() => session.open(id));
  ask({ title: "Rename the scenario", fields: nameField(name), verb: "Rename", submit });
}

/** @type {(project: { id: string, name: string }, after: () => unknown) => void} */
export function renameProject({ id, name }, after) {
  /** @param {object} values */
  const submit = (values) => call("POST", `projects/${id}/rename`, values).then(after);
  ask({
    title: "Rename the project",
    note: "Downloads take its name.",
    fields: nameField(name),
    verb: "Rename",
    submit,
  });
}

/** @type {(scenario: Scenario, screen: Screen) => void} */
export function remove(scenario, { scenarios }) {
  const submit = async () => {
    await session.latest((now) => call("DELETE", at(now)));
    location.hash = scenarios.find(({ id }) => id !== scenario.id)?.id ?? "";
  };
  ask({
    title: `Delete ${scenario.name}?`,
    note: "Its plan and its edits will be gone for good.",
    verb: "Delete",
    submit,
  });
}

/** @param {Scenario} scenario */
export function roll({ timeline: plan, today, hasExport }) {
  const nextMonth = d3.utcMonth.offset(dateOf(plan, 0)).toISOString().slice(0, 10);
  const period = Math.round(dayOf(plan, today && today > plan.start ? today : nextMonth) / plan.step);
  const suggested = periodDate(plan, Math.max(1, Math.min(plan.periods - 1, period)));
  const optional = { type: "file", accept: TABLES, required: false };
  ask({
    title: "Roll on to next month",
    note: "This makes a new project as of that day, with this plan as the one to stay close to. This project stays as it is.",
    fields: [
      field("The new first day", "to", {
        type: "date",
        min: periodDate(plan, 1),
        step: String(plan.step),
        value: suggested,
      }),
      hasExport &&
        field(
          "A fresh export of the due list",
          "export",
          optional,
          "It is read as the first one was, and says when each task is now due.",
        ),
      field(
        "The work really done",
        "done",
        optional,
        "A schedule or the plan's workbook. Without one, the plan counts as followed, but for the visits recorded as missed.",
      ),
      field(
        "Each aircraft's real totals",
        "totals",
        optional,
        "Columns aircraft, total_hours and total_cycles. Without them, the planned flying counts.",
      ),
    ],
    verb: "Roll on",
    submit: async ({ to }, form) => {
      /** @type {RollRequest} */
      const request = { to };
      /** @type {[string, File][]} */
      const files = [];
      for (const role of /** @type {const} */ (["done", "totals", "export"])) {
        const file = chosenFile(form, role);
        if (!file) continue;
        const name = files.some(([other]) => other === file.name) ? `${role} ${file.name}` : file.name;
        request[role] = name;
        files.push([name, file]);
      }
      await openNew("roll", { ...request, files: await encodedFiles(files) });
    },
  });
}

export function help() {
  present(
    "Keys",
    table(
      [
        ["Key", ([key]) => element("kbd", {}, key)],
        ["What it does", ([, text]) => text],
      ],
      KEYS,
    ),
  );
}
