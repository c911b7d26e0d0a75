// Talking to the server.
import { button, errorLine, fill, h } from "./dom.js";

const TOKEN = new URLSearchParams(location.search).get("token");
const POLL_MILLISECONDS = 250;
const NO_SERVER = "The planner does not answer. Start it again with `planner open`; your work up to now is under Unsaved work.";

// It has the server's `message`, and for bad input its `cause`, `remedy`, `file` and `where`.
export class ServerError extends Error {
  constructor(status, details) {
    super(details.message);
    Object.assign(this, { status }, details);
  }
}

// With a body it is a POST. A Blob is sent as it is, and anything else as JSON. A `signal` can abort it.
export async function call(path, body, signal) {
  const request = { signal, headers: { Authorization: `Bearer ${TOKEN}` } };
  if (body !== undefined) Object.assign(request, { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) });
  const response = await fetch(`/api/${path}`, request).catch(() => null);
  signal?.throwIfAborted();
  const isGone = response === null || response.status === 401;
  Object.assign(document.getElementById("offline"), { hidden: !isGone, textContent: isGone ? NO_SERVER : "" });
  if (isGone) throw new ServerError(0, { message: "The planner does not answer." });
  const answer = await response.json();
  if (!response.ok) throw new ServerError(response.status, answer.error);
  return answer;
}

// The address of a file under maps/, given its path in the study's folder.
export const fileAddress = (path) => new URL(`../${path.split("/").map(encodeURIComponent).join("/")}`, import.meta.url).href;

// Runs a job, with its progress and a Cancel button in `node`. Gives its result, or null if it was cancelled.
// A `signal` cancels it as the button does.
export async function runJob(node, title, path, body, signal) {
  const step = h("span", { class: "step" }, "Starting");
  let cancelled = false;
  const cancel = button("Cancel", () => (cancelled = true), { key: "cancel" });
  fill(node, h("div", { class: "job" }, h("b", {}, title), h("progress", { "aria-label": title }), step, cancel));
  try {
    let job = await call(path, body);
    for (let pause = 30; job.state === "running"; pause = Math.min(2 * pause, POLL_MILLISECONDS)) {
      step.textContent = job.step;
      await new Promise((resume) => setTimeout(resume, pause));
      if (cancelled || signal?.aborted) return await call("jobs/cancel", { id: job.id });
      job = await call(`jobs/${job.id}`);
    }
    if (job.state === "failed") throw new ServerError(400, job.error);
    return job.result ?? null;
  } finally {
    fill(node);
  }
}

// The same for a job that writes files: `node` then has its summary and links, or its error.
export async function writeFiles(node, title, path, body) {
  const link = ({ title, path }) => h("a", { href: fileAddress(path), target: "_blank", rel: "noreferrer" }, title);
  try {
    const written = await runJob(node, title, path, body);
    if (!written) fill(node, h("p", { role: "status" }, "Cancelled. Any earlier output is kept."));
    else fill(node, h("p", { role: "status" }, written.summary), h("div", { class: "pills" }, written.links.map(link)));
    return written;
  } catch (error) {
    fill(node, errorLine(error));
    return null;
  }
}
