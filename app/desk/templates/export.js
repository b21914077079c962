// A new project from a tracking system's export: its columns, and forms for what only the planner knows.
import { button, counted, element, fill, link, table } from "../views/common.js";
import { call, encodedFiles } from "./api.js";
import { ask, asOptions, field, select } from "./dialogs.js";
import { bold, heading, quiet, sentences, trouble } from "./parts.js";

/** @import { Column, Content } from "../views/types.js" */
/** @import { Created, ExportSurvey, ProjectForms } from "./types.js" */
/** @typedef {Record<string, string>} Row  what is typed, by column */
/** @typedef {[key: string, heading: string, properties: Partial<HTMLInputElement>]} FormColumn */

const IGNORED = "(ignored)";
const UNSETTLED = "";
const AMOUNT = { type: "number", min: "0", step: "any" };
const NEEDED = { ...AMOUNT, required: true };
/** @type {FormColumn[]} */
const VISIT_COLUMNS = [
  ["name", "Kind", { required: true }],
  ["cost", "Cost", NEEDED],
  ["ground_hours", "Ground hours", NEEDED],
  ["days", "Days", { ...NEEDED, min: "1", step: "1" }],
  ["max_man_hours", "Most man-hours", { ...AMOUNT, placeholder: "any" }],
  ["bay", "Bay that it needs", { placeholder: "none" }],
];
/** @type {FormColumn[]} */
const BAY_COLUMNS = [
  ["name", "Bay", { required: true }],
  ["count", "How many", { ...NEEDED, min: "1" }],
];

/** @param {string} key */
const inWords = (key) => (key[0].toUpperCase() + key.slice(1)).replaceAll("_", " ");

/**
 * Throws if the file cannot be read as a table.
 * @param {File} file
 */
export async function startFromExport(file) {
  const files = await encodedFiles([[file.name, file]]);
  /** @type {{ roles: Record<string, string | null>, start: string | null }} */
  const reading = { roles: {}, start: null };
  /** @type {() => Promise<ExportSurvey>} */
  const look = () => call("POST", "exports/survey", { export: file.name, files, reading });
  let survey = await look();
  const typed = new TypedValues();
  const columns = element("div", { id: "columns" });
  const forms = element("div");
  const failure = element("div");
  const start = field("The day of the export, on which the plan starts", "start", {
    type: "date",
    value: survey.start ?? "",
  });

  function show() {
    fill(
      columns,
      columnTable(survey, (header, role) => lookAgain(() => Object.assign(reading.roles, { [header]: role }))),
    );
    fill(forms, typed.forms(survey));
  }
  let asked = 0;
  /** @param {() => unknown} change */
  async function lookAgain(change) {
    change();
    const number = ++asked;
    try {
      const found = await look();
      if (number !== asked) return;
      survey = found;
      fill(failure);
      show();
    } catch (error) {
      fill(failure, trouble(error));
    }
  }
  start.addEventListener("change", () =>
    lookAgain(() => Object.assign(reading, { start: start.querySelector("input")?.value || null })),
  );
  show();
  const plan = element(
    "div",
    { className: "filters" },
    start,
    field("Days to plan", "days", { type: "number", min: "1", value: "365" }),
    field("Price of a man-hour", "rate", NEEDED),
    field("Name of the project", "name", { value: file.name.replace(/\.\w+$/, ""), maxLength: 200 }),
  );
  ask({
    title: `Start from ${file.name}`,
    note: `It has ${counted(survey.rows, "row")}. Check each column's role, and fill in what only you know.`,
    className: "wide forms",
    fields: [heading("Columns"), columns, failure, heading("The plan"), plan, forms],
    verb: "Make the project",
    submit: async ({ start: day, days, rate, name }) => {
      const all = { ...typed.values(survey), days: Number(days), labour_rate: Number(rate) };
      /** @type {Created} */
      const { id } = await call("POST", "exports", {
        export: file.name,
        files,
        reading: { ...reading, start: day },
        forms: all,
        name,
      });
      location.hash = id;
    },
  });
}

/** @type {(survey: ExportSurvey, onChoice: (header: string, role: string | null) => void) => Content} */
function columnTable({ columns, roles, notes }, onChoice) {
  /** @param {ExportSurvey["columns"][number]} column */
  const roleChoice = ({ header, role, doubt }) => {
    /** @type {[string, string][]} */
    const options = [[UNSETTLED, "Choose…"], ...asOptions([IGNORED, ...roles.toSorted()])];
    const chooser = select("", options.slice(doubt ? 0 : 1), doubt ? UNSETTLED : (role ?? IGNORED));
    const onchange = () => onChoice(header, chooser.value === IGNORED ? null : chooser.value);
    return Object.assign(chooser, { ariaLabel: `Role of ${header}`, required: true, onchange });
  };
  /** @type {Column<ExportSurvey["columns"][number]>[]} */
  const shown = [
    ["Column", ({ header }) => bold(header)],
    ["Role", roleChoice],
    [
      "Sample",
      ({ sample, doubt }) => [sample.join(" | ") || "empty", doubt && element("div", { className: "dearer" }, doubt)],
    ],
  ];
  return [table(shown, columns), sentences(notes, "warnings")];
}

/** What the planner has typed, which outlives a change of the roles. */
class TypedValues {
  /** @type {Map<string, Row>} by aircraft */
  #fleet = new Map();
  /** @type {Row[]} */
  #visits = [];
  /** @type {Row[]} */
  #bays = [];
  /** @type {Row} by question */
  #answers = {};
  #namedVisits = new Set();

  /** @type {(survey: ExportSurvey) => Content} */
  forms(survey) {
    for (const name of survey.visits.length || this.#visits.length ? survey.visits : ["hangar"]) {
      if (!this.#namedVisits.has(name)) this.#visits.push({ name, days: "1" });
      this.#namedVisits.add(name);
    }
    const questions = survey.questions.map((key) => {
      const input = bound(this.#answers, key.join("."), {
        required: true,
        placeholder: key.includes("checks") ? "750 FH, 4 MO" : "",
      });
      return element("label", {}, questionText(key), input);
    });
    const reasons = Object.entries(survey.unplannable).map(([task, reason]) => `${task}: ${reason}`);
    return [
      heading("Daily flying and totals"),
      this.#fleetTable(survey),
      heading("Bays"),
      rowsForm("bays", BAY_COLUMNS, this.#bays, { name: "hangar", count: "1" }),
      heading("Visits"),
      rowsForm("visits", VISIT_COLUMNS, this.#visits, { days: "1" }),
      questions.length > 0 && [heading("What the intervals leave open"), questions],
      reasons.length > 0 && [
        heading("Tasks that cannot be planned"),
        sentences(reasons, "warnings"),
        field("Leave them out. I track them elsewhere, and every output names them.", "leaveOut", { type: "checkbox" }),
      ],
    ];
  }

  /** @type {(survey: ExportSurvey) => Omit<ProjectForms, "days">} */
  values(survey) {
    const aircraft = survey.aircraft.map((row) => {
      const typed = Object.entries(this.#fleet.get(String(row.id)) ?? {}).filter(
        ([key]) => key in row || key === "downtime_cost_per_hour",
      );
      return { ...row, ...Object.fromEntries(typed.map(([key, text]) => [key, text === "" ? "" : Number(text)])) };
    });
    const visits = this.#visits.map((row) => ({
      name: row.name,
      cost: Number(row.cost),
      ground_hours: Number(row.ground_hours),
      days: Number(row.days),
      max_man_hours: Number(row.max_man_hours) || null,
      bay: row.bay || null,
    }));
    return {
      aircraft,
      visits,
      bays: this.#bays.map(({ name, count }) => ({ name, count: Number(count) })),
      answers: survey.questions.map((key) => this.#answers[key.join(".")]),
      leave_out: Object.keys(survey.unplannable),
    };
  }

  /** @type {(survey: ExportSurvey) => Content} */
  #fleetTable({ aircraft }) {
    const holder = element("div", { id: "fleet-form" });
    const keys = [
      ...Object.keys(aircraft[0] ?? {}).filter((key) => key !== "id" && key !== "type"),
      "downtime_cost_per_hour",
    ];
    /** @param {ExportSurvey["aircraft"][number]} row */
    const typedOf = ({ id }) => {
      if (!this.#fleet.has(String(id))) this.#fleet.set(String(id), {});
      return this.#fleet.get(String(id)) ?? {};
    };
    /** @param {string} key */
    const copyDown = (key) => {
      const value = typedOf(aircraft[0])[key] ?? String(aircraft[0][key] ?? "");
      for (const row of aircraft) typedOf(row)[key] = value;
      draw();
    };
    /** @type {Column<ExportSurvey["aircraft"][number]>[]} */
    const inputs = keys.map((key) => [
      [inWords(key), " ", !key.startsWith("total_") && aircraft.length > 1 && link("copy down", () => copyDown(key))],
      (row) => {
        const properties = {
          ...AMOUNT,
          required: row[key] === null,
          value: String(row[key] ?? ""),
          ariaLabel: `${inWords(key)} of ${row.id}`,
        };
        return bound(typedOf(row), key, properties);
      },
    ]);
    const draw = () =>
      fill(holder, table([["Aircraft", ({ id, type }) => [bold(String(id)), ` ${type ?? ""}`]], ...inputs], aircraft));
    draw();
    return holder;
  }
}

/** @param {string[]} key of the config */
function questionText(key) {
  if (key.includes("checks")) return `The interval of the ${key.at(-1)} check`;
  if (key[0] === "spares") return `The stock of ${key[1]}`;
  if (key.at(-1) === "hr") return 'Is HR "flown" or "elapsed" time?';
  return key.map(inWords).join(": ");
}

/**
 * An input that keeps its text in a row.
 * @type {(row: Row, key: string, properties: Partial<HTMLInputElement>) => HTMLInputElement}
 */
function bound(row, key, properties) {
  const input = element("input", { ...properties, value: row[key] ?? properties.value ?? "" });
  input.addEventListener("input", () => Object.assign(row, { [key]: input.value }));
  return input;
}

/** @type {(id: string, columns: FormColumn[], rows: Row[], blank: Row) => Content} */
function rowsForm(id, columns, rows, blank) {
  const holder = element("div", { id: `${id}-form` });
  /** @type {(start: number, count: number, ...added: Row[]) => void} */
  const change = (start, count, ...added) => {
    rows.splice(start, count, ...added);
    /** @type {Column<Row>[]} */
    const shown = columns.map(([key, text, properties]) => [
      text,
      (row) => bound(row, key, { ...properties, ariaLabel: text }),
    ]);
    shown.push(["", (row) => link("Remove", () => change(rows.indexOf(row), 1))]);
    fill(
      holder,
      rows.length ? table(shown, rows) : quiet("None."),
      button("Add", () => change(rows.length, 0, { ...blank })),
    );
  };
  change(0, 0);
  return holder;
}
