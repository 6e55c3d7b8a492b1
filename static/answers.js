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
