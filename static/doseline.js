// Conveniences only: the server checks everything again.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// A hidden field is disabled, so that it is not sent but keeps its text should it be shown again.
function reveal(part, shown) {
  part.hidden = !shown;
  all("input, textarea", part).forEach((input) => { input.disabled = !shown; });
}

function refreshForm() {
  all("[data-was]").forEach((group) => {
    const chosen = group.querySelector("input[type=radio]:checked");
    reveal(group.querySelector("[data-if-changed]"), Boolean(chosen) && chosen.value !== group.dataset.was);
  });
  all("[data-when]").forEach((part) => {
    const chosen = document.querySelector(`[name="${part.dataset.when}"]:checked`);
    reveal(part, Boolean(chosen) && part.dataset.is.split(" ").includes(chosen.value));
  });
}

function addEvent() {
  const list = document.getElementById("new-events");
  const row = Number(list.dataset.next);
  list.dataset.next = row + 1;
  list.insertAdjacentHTML("beforeend", document.getElementById("blank-event").innerHTML.replaceAll("__row__", row));
  document.querySelector("[name=no_new_toxicity]").checked = false;
  document.dispatchEvent(new Event("doseline:added"));
  list.lastElementChild.querySelector("input").focus();
}

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-print]")) window.print();
  if (target.matches("[data-add-event]")) addEvent();
  if (target.matches("[data-unknown]")) document.getElementById(target.dataset.unknown).value = "unknown";
  if (target.matches("[data-remove]")) {
    target.closest("[data-new-event]").remove();
    document.querySelector("[data-add-event]").focus();
  }
});
document.addEventListener("input", refreshForm);
window.addEventListener("pageshow", refreshForm);
refreshForm();

// A live screen says when it cannot vouch for itself, and keeps the reader's place when it is replaced.
let kept = { open: [], focus: null, headline: "" };
const headline = () => document.querySelector("#live h1")?.textContent ?? "";

document.addEventListener("htmx:afterRequest", ({ detail }) => {
  document.getElementById("offline").hidden = Boolean(detail.successful);
  document.body.classList.toggle("offline", !detail.successful);
});
document.addEventListener("htmx:beforeSwap", () => {
  kept = {
    open: all("#live details[open][id]").map((each) => each.id),
    focus: document.activeElement.closest("#live a")?.getAttribute("href"),
    headline: headline(),
  };
});
document.addEventListener("htmx:afterSwap", () => {
  kept.open.forEach((id) => document.getElementById(id)?.setAttribute("open", ""));
  all("#live a").find((link) => link.getAttribute("href") === kept.focus)?.focus({ preventScroll: true });
  if (headline() !== kept.headline) document.getElementById("announcer").textContent = headline();
});
