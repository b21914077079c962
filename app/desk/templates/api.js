// Requests to the service. One that is refused throws a Refused, with the service's code, message and faults.
import * as Views from "../views/common.js";
import { askForToken } from "./dialogs.js";

const TOKEN = "maintplan-token";

export class Refused extends Error {
  constructor({ code, message, faults = [] }) {
    super(message);
    Object.assign(this, { code, faults });
  }
}

async function send(method, path, body) {
  const headers = body === undefined ? {} : { "Content-Type": "application/json" };
  if (sessionStorage[TOKEN]) headers.Authorization = `Bearer ${sessionStorage[TOKEN]}`;
  const response = await fetch(`desk/${path}`, { method, headers, body: JSON.stringify(body) }).catch(() => {
    throw new Refused({ code: "offline", message: "The service does not answer. Start it again: your work is kept." });
  });
  if (response.status === 401) {
    sessionStorage[TOKEN] = await askForToken();
    return send(method, path, body);
  }
  if (response.ok) return response;
  const unreadable = { code: "internal", message: `The service failed, with status ${response.status}.` };
  throw new Refused(await response.json().catch(() => unreadable));
}

export async function call(method, path, body) {
  const response = await send(method, path, body);
  return response.status === 204 ? null : response.json();
}

// The path of an operation on a scenario as it was shown. The service refuses it if the scenario has changed since.
export function at(scenario, operation = "", query = {}) {
  const path = ["scenarios", scenario.id, operation].filter(Boolean).join("/");
  return `${path}?${new URLSearchParams({ revision: scenario.revision, ...query })}`;
}

export async function download(scenario, name) {
  const response = await send("GET", at(scenario, `files/${name}`));
  const href = URL.createObjectURL(await response.blob());
  Views.element("a", { href, download: `${scenario.name} ${name}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function base64Of(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "");
    reader.onerror = () => reject(new Refused({ code: "file", message: `${file.name} cannot be read. Choose it again.` }));
    reader.readAsDataURL(file);
  });
}

// The `files` of a request, from pairs of a name and a File.
export async function encodedFiles(pairs) {
  return Object.fromEntries(await Promise.all(pairs.map(async ([name, file]) => [name, { base64: await base64Of(file) }])));
}
