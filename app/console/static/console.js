// The server renders everything. This only sends forms, and swaps in what comes back.
//
// A form says what it wants in attributes:
//   data-post="/route"  it is sent there as JSON; the reply has `go`, `error`, or `html` by id
//   data-on-change      it is also sent whenever a field changes
//   data-clears         it is emptied once it has been taken
// and so does a button:
//   data-confirm="..."  asks first
//   data-sets='{...}'   sends its form with these fields changed
// An element with data-until-edit is emptied when its form is edited or refused.
"use strict";

const POLL_MS = 150;
const LOST_AFTER_MS = 2500;
const $ = (selector) => document.querySelector(selector);
const FIELDS = "input[name], select[name], textarea[name]";
const shown = new Map();
const editedAt = new WeakMap(); // when the user last changed each field
const turns = new WeakMap();
let leaving = false;

const valueOf = (field) => (field.type === "checkbox" ? String(field.checked) : field.value);
function setValue(field, value) {
  if (field.type === "checkbox") field.checked = value === "true";
  else if (field.type === "radio") field.checked = field.value === value;
  else field.value = value;
}
const named = (root, name) => [...root.querySelectorAll(`[name="${CSS.escape(name)}"]`)];

// Whatever was typed after `since` is not in the reply, and stays as it is.
function swap(parts = {}, { since = 0, onlyNew = false } = {}) {
  for (const [id, html] of Object.entries(parts)) {
    const element = document.getElementById(id);
    if (!element || (onlyNew && shown.get(id) === html)) continue;
    shown.set(id, html);
    const active = element.contains(document.activeElement) ? document.activeElement : null;
    const newer = [...element.querySelectorAll(FIELDS)].filter((field) => editedAt.get(field) > since);
    const opened = [...element.querySelectorAll("details[id][open]")].map((one) => one.id);
    const scrolled = [...element.querySelectorAll("[id].scroll")].map((one) => [one.id, one.scrollLeft, one.scrollTop]);
    element.innerHTML = html;
    for (const own of opened) document.getElementById(own)?.setAttribute("open", "");
    for (const [own, left, top] of scrolled) document.getElementById(own)?.scrollTo(left, top);
    for (const field of newer.filter((one) => one.type !== "radio" || one.checked)) {
      for (const twin of named(element, field.name)) {
        setValue(twin, valueOf(field));
        editedAt.set(twin, editedAt.get(field));
      }
    }
    if (active?.name) refocus(element, active);
    element.dispatchEvent(new CustomEvent("swapped", { bubbles: true }));
  }
}

function refocus(element, old) {
  const isChoice = ["submit", "radio"].includes(old.type);
  const twin = named(element, old.name).find((one) => !isChoice || one.value === old.value);
  twin?.focus({ preventScroll: true });
  if (typeof old.selectionStart === "number") twin?.setSelectionRange?.(old.selectionStart, old.selectionEnd);
}

const emptyStale = (form) => form?.querySelectorAll("[data-until-edit]").forEach((one) => one.replaceChildren());

function complain(form, text) {
  const place = form?.querySelector("p.error[role=alert]");
  if (!place) return;
  place.textContent = text ?? "";
  place.hidden = !text;
  if (!text) return;
  emptyStale(form);
  place.scrollIntoView({ block: "nearest" });
}

// A refusal says what to do, such as opening the new link after a restart.
async function ask(url, options) {
  let refusal = "";
  try {
    const response = await fetch(url, options);
    if (response.status === 403) throw new Error((refusal = await response.text()));
    const failed = !response.ok && options.body !== undefined;
    const reply = failed ? { error: document.body.dataset.failed } : await response.json();
    $("#lost").hidden = true;
    return reply;
  } catch {
    $("#lost span").textContent = refusal;
    $("#lost").hidden = false;
  }
}

async function post(url, body, form) {
  const [turn, since] = [{}, Date.now()];
  if (form) turns.set(form, turn);
  form?.setAttribute("aria-busy", "true");
  const reply = await ask(url, { method: "POST", body });
  const isLatest = !form || turns.get(form) === turn;
  if (isLatest) form?.removeAttribute("aria-busy");
  if (!reply || (reply.html && !isLatest)) return false; // a later reply is on its way
  if (form && !reply.error) form.dispatchEvent(new CustomEvent("taken", { bubbles: true, detail: { reply, since } }));
  leaving ||= Boolean(reply.go);
  if (reply.go) location.assign(reply.go);
  swap(reply.html, { since });
  if (reply.html?.report) $("#report")?.scrollIntoView({ block: "nearest" });
  complain(form, reply.error);
  refresh();
  return !reply.error;
}

function send(form, more = {}) {
  const fields = {};
  for (const field of form.querySelectorAll(FIELDS)) {
    const isIdle = field.closest("fieldset:disabled") || (field.type === "radio" && !field.checked);
    if (!isIdle && field.type !== "file") fields[field.name] = valueOf(field);
  }
  Object.assign(fields, more);
  form.dispatchEvent(new CustomEvent("sending", { detail: { fields } }));
  const reply = post(form.dataset.post, JSON.stringify(fields), form);
  form.dispatchEvent(new CustomEvent("sent", { detail: { fields, reply } }));
  return reply;
}

const agreed = (button) => !button?.dataset.confirm || confirm(button.dataset.confirm);

document.addEventListener("submit", async (event) => {
  const [form, button] = [event.target, event.submitter];
  if (!form.dataset.post) return;
  event.preventDefault();
  if (form.hasAttribute("aria-busy") && !("onChange" in form.dataset) && form.id !== "stop") return;
  // A press that reached the server late would capture some other flow.
  if (form.id === "controls" && !$("#lost").hidden) return;
  if (!agreed(button)) return;
  if ((await send(form, button?.name ? { [button.name]: button.value } : {})) && "clears" in form.dataset) {
    form.reset();
    document.activeElement.blur();
  }
});

document.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("button")) return event.preventDefault();
  const button = event.target.closest("[data-sets]");
  if (button && agreed(button)) send(button.form, JSON.parse(button.dataset.sets));
});

// A swap between pressing a button and letting go would swallow the click, so it waits for that.
let pointerDown = false;
document.addEventListener("pointerdown", () => (pointerDown = true));
document.addEventListener("pointerup", () => (pointerDown = false));

document.addEventListener("change", ({ target: field }) => {
  const form = field.form;
  if (!form || !("onChange" in form.dataset)) return;
  if (pointerDown && field.tagName === "INPUT") {
    document.addEventListener("pointerup", () => setTimeout(() => send(form), 50), { once: true });
  } else {
    send(form);
  }
});
document.addEventListener("input", ({ target }) => {
  editedAt.set(target, Date.now());
  emptyStale(target.form);
});

let asked = 0;
async function refresh() {
  const atBench = ["bench", "start"].includes(document.body.dataset.page);
  if (!atBench && $("#lost").hidden && !$("#stop")) return;
  const [turn, version] = [++asked, $("#controls")?.elements.version.value ?? ""];
  const query = atBench ? `version=${version}` : "brief=true";
  const live = await ask(`/live?${query}`, { signal: AbortSignal.timeout(LOST_AFTER_MS) });
  if (!live || turn !== asked) return;
  if ($("#stop")) swap({ plan: live.plan ?? "" }, { onlyNew: true });
  if (!atBench) return;
  // A run began or ended in another tab; or this is another run.
  const sameRun = !version || live.version?.split("-")[0] === version.split("-")[0];
  if (live.recording !== Boolean(version) || !sameRun) {
    if (!$("form[aria-busy]") && !leaving) location.reload();
  } else if (version) {
    document.dispatchEvent(new CustomEvent("live", { detail: live }));
  }
}

async function poll() {
  setTimeout(poll, await refresh().then(() => ($("#controls") ? POLL_MS : 1000), () => 1000));
}

addEventListener("pagehide", () => (leaving = true));
addEventListener("pageshow", () => (leaving = false));
queueMicrotask(poll); // once the other files have run
