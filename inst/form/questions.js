// A question is a fieldset. Its answer is text, in the design's own terms.

const all = (place, selector) => Array.from(place.querySelectorAll(selector));
const nameOf = (question) => question.querySelector("input").name;
const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

const decimalMark = (input) => input.form.dataset.mark;
const inRange = ({ dataset: { min = -Infinity, max = Infinity } }) => (x) => x >= Number(min) && x <= Number(max) && isFinite(x);
const numberIn = (input) => typedNumber(input.value, decimalMark(input), inRange(input));

// A dual response has two sets of buttons, and its answer is both values, such as "2 no".
const hasFollowUp = (question) => question.querySelector(".follow-up") !== null;
const checkedValues = (question) => all(question, ":checked").map(({ value }) => value);
const isHalfAnswered = (question) => hasFollowUp(question) && checkedValues(question).length === 1;

// Empty where there is none, or none that can be accepted.
function answerTo(question) {
  const input = question.querySelector("input");
  if (input.type === "radio") return isHalfAnswered(question) ? "" : checkedValues(question).join(" ");
  if (!input.dataset.advice) return tidied(input.value);
  return inRange(input)(numberIn(input)) ? String(numberIn(input)) : "";
}

function showAnswer(question, answer = "") {
  if (answerTo(question) === answer) return;
  for (const input of all(question, "input")) {
    if (input.type === "radio") input.checked = (hasFollowUp(question) ? answer.split(" ") : [answer]).includes(input.value);
    else input.value = input.dataset.advice ? shownNumber(answer, decimalMark(input)) : answer;
  }
}

// A drawing without a size of its own may have no width, although it has loaded.
const loaded = new WeakSet();
document.addEventListener("load", ({ target }) => loaded.add(target), true);
const hasFailed = (image) => image.complete && image.naturalWidth === 0 && !loaded.has(image);
const lacksPictures = (question) => all(question, "img").some((image) => !image.complete || hasFailed(image));

function retryPictures(place) {
  for (const image of all(place, "img").filter(hasFailed)) image.setAttribute("src", image.src);
}

// The browser's own messages would be in its language, and not in the study's.
function adviceOn(question, words) {
  const input = question.querySelector("input");
  if (input.type === "checkbox") return input.checked ? "" : words.required;
  if (answerTo(question) !== "") return "";
  if (lacksPictures(question)) return words.no_picture;
  if (!input.dataset.advice || tidied(input.value) === "") return input.required ? words.required : "";
  const isUnclear = isNaN(numberIn(input)) && /\p{Nd}/u.test(input.value);
  return isUnclear ? words.retype : input.dataset.advice;
}

function isEligible(question) {
  const { dataset } = question.querySelector(":checked") ?? question.querySelector("input");
  const { least = -Infinity, most = Infinity } = dataset;
  return !("ineligible" in dataset || Number(answerTo(question)) < least || Number(answerTo(question)) > most);
}

// The names of a block's questions, in an order for one respondent. Check questions stay last.
function questionOrder(section, random) {
  const order = all(section, "fieldset").map(nameOf);
  const waiting = all(section, "fieldset:not([data-check])").map(nameOf);
  for (let place = 0; random && waiting.length > 0; place++) {
    [order[place]] = waiting.splice(Math.floor(random() * waiting.length), 1);
  }
  return order;
}

// A copy of a block as one respondent sees it. Swapped sides take their values with them.
function arranged(section, { pages, swapped }, isRating) {
  const copy = section.cloneNode(true);
  const questions = new Map(all(copy, "fieldset").map((question) => [nameOf(question), question]));
  pages.filter(questionNumber).forEach((name, at) => {
    questions.get(name).querySelector(".number").textContent = at + 1;
    copy.append(questions.get(name));
  });
  if (swapped) {
    for (const row of all(copy, "tr + tr")) row.insertBefore(row.cells[2], row.cells[1]);
    for (const input of all(copy, "input").filter(({ value }) => !isNaN(value))) {
      input.value = (isRating ? 0 : 3) - input.value;
    }
  }
  return copy;
}

// A tap on an alternative's column chooses it, unless it follows a link or selects text.
function chooseColumn({ target }) {
  const cell = target.closest("td, th");
  if (!cell || target.closest("a") || !getSelection().isCollapsed) return;
  all(cell.closest("fieldset"), ".under-columns input")[cell.cellIndex - 1]?.click();
}

function clearChoice({ target }) {
  if (!target.matches(".clear")) return;
  showAnswer(target.closest("fieldset"));
  for (const type of ["input", "change"]) target.dispatchEvent(new Event(type, { bubbles: true }));
}
