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

let shown = { phase: null, page: 0, questions: [], closed: 0 };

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
  return [...all(part("pairs"), "fieldset"), ...closing].filter((question) => !state.closed.includes(nameOf(question)));
}

function showQuestions(state) {
  const isNew = shown.phase !== state.phase || shown.closed !== state.closed.length;
  const questions = isNew ? questionsOf(state) : shown.questions;
  shown = { phase: state.phase, page: Math.max(0, Math.min(state.page, questions.length - 1)), questions, closed: state.closed.length };
  for (const question of questions) showAnswer(question, state.answers[nameOf(question)]);
  for (const question of all(form, "fieldset")) question.hidden = !inView().includes(question);
  const isLast = state.phase === "answering" && inView().at(-1) === questions.at(-1);
  part("finish").firstChild.textContent = isLast ? lastStep : words.forward;
  if (settings.paged) showProgress(state.pages?.length ?? questions.length);
  document.body.className = "started";
  if (isNew && state.phase === "answering") fitLayout(form);
  inView()[0]?.focus({ preventScroll: true });
}

// Questions that were answered elsewhere count as done.
function showProgress(count) {
  const [label, bar] = part("progress").children;
  const done = count - shown.questions.length + shown.page;
  label.textContent = words.progress.replace("{number}", Math.min(done + 1, count)).replace("{count}", count);
  bar.value = done / count;
  part("progress").hidden = shown.phase === "screening";
  part("back").hidden = shown.page === 0;
}

// `copy` is the file of answers that may not have arrived. Only this page holds it once they have ended.
function showEnding(state, copy, mayRestart) {
  const word = state.exit === "saved" && !copy ? "done" : closingWord(state);
  const isNew = part("status").textContent !== words[word];
  shown = { phase: state.phase, page: 0, questions: [], closed: 0 };
  part("pairs").replaceChildren();
  [welcome, form].forEach((own) => own.reset());
  document.body.className = "ended";
  part("status").textContent = words[word];
  part("rescue").hidden = !(copy && ["saved", "retrying", "failed", "rejected", "taken"].includes(word));
  part("rescue").firstChild.value = part("rescue").hidden ? "" : copy;
  part("retry").hidden = ["rejected", "taken"].includes(word);
  if (state.address) Object.assign(part("onward"), { hidden: false, href: state.address });
  part("restart").hidden = !mayRestart || (state.phase === "sending" && word !== "rejected");
  if (isNew) part("status").focus();
}

// Whether the respondent means to end and erase.
function isSure() {
  part("sure").returnValue = "";
  part("sure").showModal();
  return new Promise((tell) => { part("sure").onclose = () => tell(part("sure").returnValue === "end"); });
}

function showProblem(word) {
  part("problem").textContent = words[word] ?? "";
  scrollTo(0, 0);
}

function showAdvice(question, text) {
  document.querySelector(".advice")?.remove();
  const advice = element("p", { className: "advice", textContent: text });
  advice.setAttribute("role", "alert");
  question.append(advice);
}

// Tells the respondent what the first of `questions` lacks, if any does.
function isComplete(questions) {
  document.querySelector(".advice")?.remove();
  const open = questions.find((question) => adviceOn(question, words));
  if (!open) return true;
  showAdvice(open, adviceOn(open, words));
  open.querySelector("input").focus();
  return false;
}
