// Shows a state. Each tab knows which page it shows, as another may have gone further.

const part = (id) => document.getElementById(id);
const welcome = part("welcome");
const form = part("questions");
const settings = form.dataset;
const words = part("problem").dataset;
const lastStep = part("finish").firstChild.textContent;
const sections = all(form, "section");
const screening = all(part("screening"), "fieldset");
const personal = all(part("personal"), "fieldset");
const columns = settings.columns.split(",");
const fileOf = (state) => answerFile(state, columns, settings.design);

let shown = { phase: null, page: 0, questions: [] };

const inView = () => settings.paged ? shown.questions.slice(shown.page, shown.page + 1) : shown.questions;
const sectionOf = (block) => sections.find((section) => section.dataset.block === block);

// Our server sends a respondent only their own block.
function servedSection(html) {
  const section = element("template", { innerHTML: html }).content.firstElementChild;
  for (const image of all(section, "[data-served]")) image.src = `${folder}picture/${image.dataset.served}`;
  return section;
}

function questionsOf(state) {
  if (state.phase === "screening") return screening;
  const section = state.questions ? servedSection(state.questions) : sectionOf(state.block);
  part("pairs").replaceChildren(arranged(section, state, columns.includes("rating")));
  // A question may have become one that screens since this respondent began.
  const closing = [...screening, ...personal].filter((question) => state.pages.includes(nameOf(question)));
  return [...all(part("pairs"), "fieldset"), ...closing];
}

function showQuestions(state) {
  const isNew = shown.phase !== state.phase;
  const questions = isNew ? questionsOf(state) : shown.questions;
  shown = { phase: state.phase, page: Math.min(state.page, questions.length - 1), questions };
  for (const question of questions) showAnswer(question, state.answers[nameOf(question)]);
  for (const question of all(form, "fieldset")) question.hidden = !inView().includes(question);
  const isLast = state.phase === "answering" && inView().includes(questions.at(-1));
  part("finish").firstChild.textContent = isLast ? lastStep : words.forward;
  if (settings.paged) showProgress();
  document.body.className = "started";
  if (isNew && state.phase === "answering") fitLayout(form);
  inView()[0].focus({ preventScroll: true });
}

function showProgress() {
  const [label, bar] = part("progress").children;
  const count = shown.questions.length;
  label.textContent = words.progress.replace("{number}", shown.page + 1).replace("{count}", count);
  bar.value = shown.page / count;
  part("progress").hidden = shown.phase === "screening";
  part("back").hidden = shown.page === 0;
}

function showEnding(state, isShared) {
  const word = closingWord(state);
  // Where codes are typed, the one that is taken may be somebody else's.
  const offersCopy = ["saved", "retrying", "failed", "rejected"].includes(word) || (word === "taken" && isShared);
  const isNew = part("status").textContent !== words[word];
  shown = { phase: state.phase, page: 0, questions: [] };
  document.body.className = "ended";
  part("status").textContent = words[word];
  part("rescue").hidden = !(offersCopy && state.pages);
  part("rescue").firstChild.value = part("rescue").hidden ? "" : fileOf(state);
  part("retry").hidden = ["rejected", "taken"].includes(word);
  if (state.address) Object.assign(part("onward"), { hidden: false, href: state.address });
  part("restart").hidden = !isShared || Boolean(state.address) || (state.phase === "sending" && word !== "rejected");
  if (isNew) part("status").focus();
}

function showProblem(word) {
  part("problem").textContent = words[word] ?? "";
  scrollTo(0, 0);
}

// Tells the respondent what the first of `questions` lacks, if any does.
function isComplete(questions) {
  document.querySelector(".advice")?.remove();
  const open = questions.find((question) => adviceOn(question, words));
  if (!open) return true;
  const advice = element("p", { className: "advice", textContent: adviceOn(open, words) });
  advice.setAttribute("role", "alert");
  open.append(advice);
  open.querySelector("input").focus();
  return false;
}
