// Requests to the service.
import { askForToken } from "./dialogs.js";
import { Refused } from "./parts.js";

const TOKEN = "maintplan-token";

/** @type {(method: string, path: string, body?: unknown) => Promise<Response>} */
async function send(method, path, body) {
  const headers = new Headers(body === undefined ? {} : { "Content-Type": "application/json" });
  if (sessionStorage[TOKEN]) headers.set("Authorization", `Bearer ${sessionStorage[TOKEN]}`);
  const response = await fetch(`desk/${path}`, { method, headers, body: JSON.stringify(body) }).catch(unanswered);
  if (response.status === 401) {
    sessionStorage[TOKEN] = await askForToken();
    return send(method, path, body);
  }
  if (response.ok) return response;
  const unreadable = { code: "internal", message: `The service failed, with status ${response.status}.` };
  throw new Refused(await response.json().catch(() => unreadable));
}

/** @returns {never} */
function unanswered() {
  throw new Refused({ code: "offline", message: "The service does not answer. Start it again: your work is kept." });
}

/**
 * Throws a `Refused` unless the service carries it out.
 * @template Answer
 * @param {string} method
 * @param {string} path
 * @param {unknown} [body]
 * @returns {Promise<Answer>}
 */
export async function call(method, path, body) {
  const response = await send(method, path, body);
  return response.status === 204 ? /** @type {Answer} */ (null) : response.json().catch(unanswered);
}

/**
 * The path of an operation on a scenario as it was shown. The service refuses it if the scenario has changed since.
 * @type {(scenario: { id: string, revision: number }, operation?: string, query?: Record<string, string>) => string}
 */
export function at(scenario, operation = "", query = {}) {
  const path = ["scenarios", scenario.id, operation].filter(Boolean).join("/");
  return `${path}?${new URLSearchParams({ revision: String(scenario.revision), ...query })}`;
}

/** @type {(path: string) => Promise<Blob>} */
export const fetchFile = async (path) => (await send("GET", path)).blob();

/** @type {(file: File) => Promise<string>} */
export function base64Of(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split("base64,")[1] ?? "");
    reader.onerror = () => reject(new Error(`${file.name} cannot be read. Choose it again.`));
    reader.readAsDataURL(file);
  });
}

/**
 * The `files` of a request.
 * @type {(files: [string, File][]) => Promise<Record<string, { base64: string }>>}
 */
export async function encodedFiles(files) {
  const encoded = files.map(async ([name, file]) => [name, { base64: await base64Of(file) }]);
  return Object.fromEntries(await Promise.all(encoded));
}
