// The page of clock lots: totals while typing, a draft kept in this browser, and a search.
// The page works without it.

import { showTotals } from "./clock-totals.js";

const KEY = `attribid-draft:${document.body.dataset.draft}`;
const SETTLE_MILLISECONDS = 800;
const byId = (id) => document.getElementById(id);

// By field, what was typed and not sent. A choice of stay or stop holds only for its round.
let draft = {};
let isStored = true;
let form = null;

function store() {
  try {
    if (Object.keys(draft).length) localStorage.setItem(KEY, JSON.stringify(draft));
    else localStorage.removeItem(KEY);
  } catch {
    isStored = false;
  }
}

function load() {
  try {
    return JSON.parse(localStorage.getItem(KEY)) ?? {};
  } catch {
    return {};
  }
}

const inputsOf = (root) => root.querySelectorAll(".line input:not([type=hidden])");
const roundOf = (input) => input.closest(".line").dataset.round;

function remember(line) {
  for (const input of inputsOf(line)) {
    if (input.type !== "radio" || input.checked) {
      draft[input.name] = { value: input.value, round: roundOf(input) };
    }
  }
  store();
}

function restore() {
  let differs = false;
  for (const input of inputsOf(form)) {
    const kept = draft[input.name];
    if (!kept) continue;
    if (input.type !== "radio") {
      differs ||= input.value !== kept.value;
      input.value = kept.value;
      const stop = input.closest(".stop")?.querySelector("[value=stop]");
      if (stop && kept.value) stop.checked = true;
    } else if (kept.round === roundOf(input) && kept.value === input.value) {
      differs ||= !input.checked;
      input.checked = true;
    }
  }
  byId("restored").hidden = !differs;
}

function showProgress(hasChanged) {
  const lines = [...form.querySelectorAll(".line")];
  const isFilled = (input) => (input.type === "radio" ? input.checked : input.value.trim());
  const filled = lines.filter((line) => [...inputsOf(line)].some(isFilled)).length;
  const words = [];
  if (lines.length > 1 && filled) words.push(`${filled} of ${lines.length} lines`);
  if (hasChanged) words.push(isStored ? "Draft saved" : "Not sent yet");
  if (words.length) byId("progress").textContent = words.join(" · ");
}

function adopt() {
  if (form === byId("answers")) return;
  const isNewRound = form !== null;
  form = byId("answers");
  if (!form) return;
  // A form that came back from the server already holds what was typed.
  if (!("typed" in form.dataset)) restore();
  showTotals(form);
  showProgress(!byId("restored").hidden);
  for (const finder of form.querySelectorAll(".finder")) finder.hidden = false;
  // New asks may arrive just under a tap that was meant for the old ones.
  const button = isNewRound && byId("stay-on-all");
  if (button) {
    button.setAttribute("aria-disabled", true);
    setTimeout(() => button.removeAttribute("aria-disabled"), SETTLE_MILLISECONDS);
  }
}

function find(words) {
  const wanted = words.trim().toLowerCase();
  for (const line of form.querySelectorAll(".line")) {
    line.hidden = !line.querySelector(".item").textContent.toLowerCase().includes(wanted);
  }
}

document.addEventListener("input", ({ target }) => {
  if (target.id === "find") return find(target.value);
  const line = target.closest("#answers .line");
  if (!line) return;
  const stop = line.querySelector("[value=stop]");
  if (stop && target.type !== "radio" && target.value) stop.checked = true;
  if (target.type === "radio" && target !== stop) line.querySelector(".amount").value = "";
  remember(line);
  showTotals(form, line);
  showProgress(true);
});

// Enter goes to the next price, as in a spreadsheet. In the last one, it opens the review.
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("#answers .amount, #find")) return;
  const fields = [...form.querySelectorAll("#find, .line:not([hidden]) .amount")];
  const next = fields[fields.indexOf(event.target) + 1];
  if (next || event.target.id === "find") event.preventDefault();
  next?.focus();
});

document.addEventListener("click", ({ target }) => {
  if (target.id !== "discard") return;
  draft = {};
  store();
  location.assign(document.body.dataset.self);
});

// A live update replaces the folded lists, and must not fold one that is being read.
const unfolded = new Set();
document.addEventListener("toggle", ({ target }) => {
  if (target.id) unfolded[target.open ? "add" : "delete"](target.id);
}, true);

document.addEventListener("refreshed", () => {
  adopt();
  for (const id of unfolded) byId(id)?.setAttribute("open", "");
});

if ("sent" in document.body.dataset) {
  store();
  history.replaceState(null, "", document.body.dataset.self);
}
draft = load();
adopt();
