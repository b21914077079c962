// Dialogs, and the fields of their forms.
import { button, control, element, fill } from "../views/common.js";
import { lastDate, quiet, trouble } from "./parts.js";
/** @import { Content } from "../views/types.js" */
/** @import { Timeline } from "./types.js" */

/**
 * @typedef {object} Question
 * @property {string} title
 * @property {string} [note]
 * @property {Content} [fields]
 * @property {string} verb
 * @property {string} [className]
 * @property {(values: Record<string, string>, form: HTMLFormElement) => unknown} submit
 *   If it throws, the dialog stays open and shows why.
 */

/** @type {(properties: Partial<HTMLDialogElement>, ...content: Content[]) => HTMLDialogElement} */
export function openDialog(properties, ...content) {
  const dialog = element("dialog", properties, content);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * A dialog that only shows something.
 * @type {(title: string, content: Content, className?: string, tools?: Content) => HTMLDialogElement}
 */
export function present(title, content, className = "", tools = null) {
  const close = button("Close", () => dialog.close());
  const top = element("div", { className: "heading" }, element("h2", { className: "spacer" }, title), tools, close);
  const dialog = openDialog({ className, ariaLabel: title }, top, content);
  return dialog;
}

/** @param {Question} question */
export function ask({ title, note, fields, verb, className = "", submit }) {
  const message = element("div", { role: "alert" });
  const confirm = element("button", { className: "primary" }, verb);
  const footer = element(
    "footer",
    {},
    button("Cancel", () => dialog.close()),
    confirm,
  );
  const form = element("form", {}, element("h2", {}, title), note && quiet(note), fields, message, footer);
  const dialog = openDialog({ className, ariaLabel: title }, form);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    confirm.disabled = true;
    fill(message, quiet("Working…"));
    try {
      await submit(Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)])), form);
      dialog.close();
    } catch (error) {
      fill(message, trouble(error));
      message.scrollIntoView({ block: "nearest" });
      confirm.disabled = false;
    }
  });
  return form;
}

/** @type {(text: string, name: string, properties?: Partial<HTMLInputElement>, hint?: string) => HTMLLabelElement} */
export function field(text, name, properties = {}, hint = "") {
  const input = element("input", { name, required: true, ...properties });
  return element("label", {}, text, input, hint && element("span", { className: "quiet" }, hint));
}

/** @type {(name: string, options: [string | number, string][], chosen?: string | number) => HTMLSelectElement} */
export function select(name, options, chosen) {
  const nodes = options.map(([value, label]) => new Option(label, String(value), false, value === chosen));
  return element("select", { name }, nodes);
}

/** @type {(text: string, name: string, options: [string | number, string][], chosen?: string | number) => HTMLLabelElement} */
export const choice = (text, name, options, chosen) => element("label", {}, text, select(name, options, chosen));

/** @type {(names: string[]) => [string, string][]} */
export const asOptions = (names) => names.map((name) => [name, name]);

/** @type {(form: HTMLFormElement, name: string) => File | undefined} */
export const chosenFile = (form, name) => control(form, name)?.files?.[0];

/** @param {Timeline} plan keeps a date input to the horizon's days */
export const anyDay = (plan) => ({ type: "date", min: plan.start, max: lastDate(plan) });

/** @param {Timeline} plan keeps a date input to the first days of periods */
export const firstDays = (plan) => ({ ...anyDay(plan), step: String(plan.step) });

/**
 * The fields `first` and `last`, which cannot be given in the wrong order.
 * @type {(days: Partial<HTMLInputElement>, span: { first: string, last: string }) => Content}
 */
export function spanFields(days, { first, last }) {
  const from = element("input", { ...days, name: "first", required: true, value: first });
  const to = element("input", { type: "date", name: "last", required: true, value: last, min: first });
  from.addEventListener("input", () => to.setAttribute("min", from.value));
  return element("div", { className: "pair" }, element("label", {}, "From", from), element("label", {}, "To", to));
}

/** @type {Promise<string> | null} */
let pendingToken = null;

/** Nothing can be shown without the token, so a dialog that is closed asks again. */
export function askForToken() {
  pendingToken ??= new Promise((resolve) => {
    const show = () => {
      const form = ask({
        title: "This service needs its token",
        note: "It is the value of MAINTPLAN_TOKEN where the service was started. This tab keeps it until it is closed.",
        fields: field("Token", "token", { type: "password", pattern: "[!-~]+" }),
        verb: "Go on",
        submit: ({ token }) => {
          pendingToken = null;
          resolve(token);
        },
      });
      form.closest("dialog")?.addEventListener("close", () => pendingToken === asked && show());
    };
    show();
  });
  const asked = pendingToken;
  return asked;
}
