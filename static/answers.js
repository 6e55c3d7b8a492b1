// Conveniences for common/answers.html: the server checks everything again.
"use strict";

{
  const inputsOf = (answer, selector) => [...answer.querySelectorAll(selector)];
  const dates = inputsOf(document, "[data-tested]");
  const dateAbove = (input) => dates.slice(0, dates.indexOf(input)).findLast((each) => each.value.trim())?.value;

  const offerDates = () => dates.forEach((input) => {
    input.nextElementSibling.hidden = Boolean(input.value) || !dateAbove(input);
  });

  // Typing takes back Not done and Unknown. Ticking one never erases what was typed.
  document.addEventListener("input", ({ target }) => {
    const answer = target.closest(".answer");
    if (answer && target.matches("[data-value], [type=checkbox]")) {
      inputsOf(answer, "[type=checkbox]").forEach((box) => { box.checked &&= box === target; });
    }
    offerDates();
  });

  // Enter goes to the next box, past Not done and Unknown, so that a laboratory report can be typed straight down.
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches(".answer input")) return;
    const boxes = inputsOf(document, ".answer :is([data-value], [data-tested], [type=radio][id])");
    const next = boxes.find((box) => event.target.compareDocumentPosition(box) & Node.DOCUMENT_POSITION_FOLLOWING);
    if (!next) return;
    event.preventDefault();
    next.focus();
  });

  document.addEventListener("click", ({ target }) => {
    if (target.matches("[data-as-above]")) {
      const input = target.previousElementSibling;
      input.value = dateAbove(input);
      input.focus();
    } else if (target.matches("[data-clear]")) {
      inputsOf(target.closest(".answer"), "input, textarea").forEach((input) => {
        if (input.matches("[type=radio], [type=checkbox]")) input.checked = false;
        else input.value = "";
      });
    }
    offerDates();
  });
  offerDates();
}
