// Dialogs, and the fields of their forms.
import { button, element, lastDate, quiet, trouble } from "./parts.js";

export function openDialog(properties, ...content) {
  const dialog = element("dialog", properties, ...content);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

// `submit` gets the fields' values by name. If it throws, the dialog stays open and shows why.
export function ask({ title, note, fields = [], verb, submit }) {
  const message = element("div", { role: "alert" });
  const confirm = element("button", { className: "primary" }, verb);
  const footer = element("footer", {}, button("Cancel", () => dialog.close()), confirm);
  const form = element("form", {}, element("h2", {}, title), note && quiet(note), fields, message, footer);
  const dialog = openDialog({ ariaLabel: title }, form);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    confirm.disabled = true;
    message.replaceChildren(quiet("Working…"));
    try {
      await submit(Object.fromEntries(new FormData(form)));
      dialog.close();
    } catch (error) {
      message.replaceChildren(trouble(error));
      confirm.disabled = false;
    }
  });
  return form;
}

export function field(text, name, properties = {}, hint = null) {
  const input = element("input", { name, required: true, ...properties });
  return element("label", {}, text, input, hint && element("span", { className: "quiet" }, hint));
}

// Each option is [value, text].
export function choice(text, name, options, chosen) {
  const select = element("select", { name }, options.map(([value, label]) => new Option(label, value, false, value === chosen)));
  return element("label", {}, text, select);
}

// What keeps a date input to the horizon's days, or to its periods' first days.
export const anyDay = (plan) => ({ type: "date", min: plan.start, max: lastDate(plan) });
export const firstDays = (plan) => ({ ...anyDay(plan), step: plan.step });

let pendingToken = null;

export function askForToken() {
  pendingToken ??= new Promise((resolve) => {
    ask({
      title: "This service needs its token",
      note: "It is the value of MAINTPLAN_TOKEN where the service was started. This tab keeps it until it is closed.",
      fields: [field("Token", "token", { type: "password", pattern: "[!-~]+" })],
      verb: "Go on",
      submit: ({ token }) => {
        pendingToken = null;
        resolve(token);
      },
    });
  });
  return pendingToken;
}
