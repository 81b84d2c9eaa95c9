"use strict";
const welcome = document.getElementById("welcome");
const form = document.getElementById("questions");
const settings = new URLSearchParams(location.search);
const randomBelow = (count) => Math.floor(Math.random() * count);
let respondent, block, swapped;

function swapSides(question) {
  for (const row of Array.from(question.querySelectorAll("tr")).slice(1)) {
    row.insertBefore(row.cells[2], row.cells[1]);
  }
}

function shuffleQuestions(section) {
  const waiting = Array.from(section.querySelectorAll("fieldset"));
  for (let place = 1; waiting.length > 0; place++) {
    const [question] = waiting.splice(randomBelow(waiting.length), 1);
    question.querySelector(".number").textContent = place;
    section.append(question);
  }
}

// The file is in the design's own terms, whichever way round the sides were shown.
function designAnswer(value) {
  if (!swapped || value === "neither") return value;
  return form.dataset.response === "rating" ? 0 - value : 3 - value;
}

function answerLines() {
  const rows = Array.from(form.querySelectorAll("fieldset"), (question, at) => [
    respondent, block, question.dataset.question,
    designAnswer(question.querySelector(":checked").value), at + 1, Number(swapped),
  ]);
  const header = ["id", "block", "question", form.dataset.response, "shown_as", "sides_swapped"];
  return [header, ...rows].map((row) => row.join(",") + "\n");
}

welcome.addEventListener("submit", (event) => {
  event.preventDefault();
  const sections = Array.from(form.querySelectorAll("section"));
  const chosen = sections.find((section) => section.dataset.block === settings.get("block")) ||
    sections[randomBelow(sections.length)];
  sections.filter((section) => section !== chosen).forEach((section) => section.remove());
  respondent = welcome.elements.respondent.value;
  block = chosen.dataset.block;
  swapped = form.dataset.swap === "true" && randomBelow(2) === 1;
  if (swapped) chosen.querySelectorAll("fieldset").forEach(swapSides);
  if (form.dataset.shuffle === "true") shuffleQuestions(chosen);
  document.body.className = "started";
  form.focus();
});

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(answerLines(), { type: "text/csv" }));
  link.download = `answers-${respondent}.csv`;
  link.click();
  const status = document.getElementById("status");
  status.textContent = status.dataset.saved;
});

welcome.elements.respondent.value = settings.get("id") || `R${randomBelow(2 ** 48).toString(36)}`;
document.body.className = "waiting";
