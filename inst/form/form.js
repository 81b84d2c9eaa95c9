// Turns what the respondent does, and what the server says, into events of the machine.

const linkedId = settings.parameter ? linkParameter(settings.parameter) :
  linkParameter("id") || linkParameter("PROLIFIC_PID");
const linkedBlock = linkParameter("block");
const store = openStore(linkedId, linkedBlock, settings.form, settings.post, settings.database);
const isServed = Boolean(settings.database);
const onNewPage = guardAgainstDoubleTaps();
const addHistoryEntry = followHistory(turnByHistory);
const ask = (route, fields) => post(folder + route, { form: settings.form, ...fields });
const randomKey = (bytes) => Array.from(
  crypto.getRandomValues(new Uint8Array(bytes)), (byte) => byte.toString(16).padStart(2, "0"),
).join("");

let shownAt = null;
let saving = Promise.resolve();

function show(state) {
  if (state.phase === "welcome") return;
  countSeconds();
  showProblem();
  onNewPage();
  if (["screening", "answering"].includes(state.phase)) return showQuestions(state);
  showEnding(state, !linkedId);
  if (state.phase !== "ended") return;
  if (!linkedId || state.exit === "saved") store.forget();
  if (state.address && closingWord(state) !== "taken") location.replace(state.address);
}

const dispatch = (type, details) => show(store.note(type, details));

// Time counts only while the page is in view.
function countSeconds() {
  if (settings.paged && shownAt && shown.phase === "answering") {
    store.note("timed", { name: nameOf(inView()[0]), seconds: (performance.now() - shownAt) / 1000 });
  }
  shownAt = document.hidden ? null : performance.now();
}

// A form without our server has its addresses on the page.
function leave(id, exit, address) {
  const own = settings[`to_${exit === "taken" ? "complete" : exit}`];
  dispatch("left", { exit, address: own?.replaceAll("{id}", () => encodeURIComponent(id)) ?? address });
}

function admission(id, section, random) {
  const order = questionOrder(section, settings.shuffle && random);
  const swapped = Boolean(settings.swap) && random() >= 0.5;
  return { id, block: section.dataset.block, pages: [...order, ...personal.map(nameOf)], swapped, key: randomKey(16) };
}

// Without `screened`, the respondent has just agreed or has come back.
async function enter(id, screened) {
  if (isServed) return enterOnServer(id, screened);
  if (screening.length > 0 && !screened) return dispatch("identified", { id });
  if (!screening.every(isEligible)) return leave(id, "screened_out");
  const section = sectionOf(linkedBlock) ?? sections[Math.floor(Math.random() * sections.length)];
  dispatch("admitted", admission(id, section, Math.random));
}

async function enterOnServer(id, screened = []) {
  const about = new URLSearchParams(screened.map((question) => [nameOf(question), answerTo(question)]));
  const reply = await ask("enter", { id, block: linkedBlock || "", about });
  const fields = new URLSearchParams(reply.ok ? reply.text : "");
  if (reply.exit === "taken" && !linkedId && shown.phase === null) return showProblem("taken");
  if (reply.exit) return leave(id, reply.exit, reply.address);
  if (!fields.has("questions")) return showFailure(reply);
  const questions = fields.get("questions");
  if (questions === "") return dispatch("identified", { id });
  const [stored, seconds] = ["answers", "seconds"].map((name) => Array.from(new URLSearchParams(fields.get(name))));
  const before = store.read();
  const state = store.note("admitted", {
    // The order follows from the id, so another browser shows the same.
    ...admission(id, servedSection(questions), seededRandom(settings.database + id)), questions,
    stored: Object.fromEntries(stored), seconds: Object.fromEntries(seconds.map(([name, text]) => [name, Number(text)])),
  });
  const isNews = state.page !== before.page || stored.some(([name]) => state.answers[name] !== before.answers[name]);
  if (isNews || shown.phase !== state.phase) show(state);
  saveAnswers();
}

function showFailure(reply) {
  if (shown.phase === "answering") return;
  showProblem(reply.text === "Malformed block" ? "no_block" : isRefusal(reply) ? "closed" : "offline");
}

async function refuseConsent(id) {
  const reply = isServed ? await ask("refuse", { id }) : { exit: "refused" };
  if (reply.exit) leave(id, reply.exit, reply.address); else showFailure(reply);
}

// One at a time, so that they arrive in order. What fails is tried again with the next answer.
function saveAnswers() {
  saving = saving.then(async () => {
    for (const name of isServed ? store.read().unsaved : []) {
      const { phase, id, answers, pages, swapped, seconds } = store.read();
      if (phase !== "answering") return;
      const reply = await ask("save", {
        id, name, value: answers[name], shown_as: pages.indexOf(name) + 1, sides_swapped: Number(swapped),
        seconds: (seconds[name] || 0).toFixed(1),
      });
      if (reply.exit && reply.exit !== "taken") return leave(id, reply.exit, reply.address);
      if (reply.text !== "stored" && !isRefusal(reply)) return;
      store.note("saved", { name, value: answers[name] });
    }
  });
}

async function deliver() {
  const state = store.read();
  if (!settings.post) {
    // A page cannot learn whether a file was saved, so the copy is always on offer.
    leave(state.id, "saved");
    return download(fileOf(state), answerFileName(state.id));
  }
  if (state.phase !== "sending") return show(state);
  dispatch("noticed", { notice: "sending" });
  const fields = { form: settings.form, submission: state.key, answers: fileOf(state) };
  const target = isServed ? folder + settings.post : settings.post;
  const reply = await postWithRetries(target, fields, () => dispatch("noticed", { notice: "retrying" }));
  // A page in between, such as a network's login, may answer for our server.
  const exit = reply.ok && (!isServed || reply.text === "stored") ? "complete" : reply.exit;
  if (exit) return leave(state.id, exit, reply.address);
  dispatch("noticed", { notice: isRefusal(reply) ? "rejected" : "failed" });
}

function turn(step) {
  const page = shown.page + step;
  if (!settings.paged || !shown.questions[page] || (step > 0 && !isComplete(inView()))) return false;
  document.querySelector(".advice")?.remove();
  // Another tab may be past the screening by now.
  const state = store.read();
  dispatch("turned", { page: state.phase === shown.phase ? page : state.page });
  return true;
}

function turnByHistory(step) {
  turn(step);
  return shown.questions.length > 0;
}

function noteAnswer(question) {
  const [name, value] = [nameOf(question), answerTo(question)];
  if (store.read().answers[name] !== value) store.note("answered", { name, value });
}

function goOn() {
  if (!isComplete(inView())) return;
  // What is in view is what the respondent means, whatever another tab has said.
  inView().forEach(noteAnswer);
  saveAnswers();
  addHistoryEntry();
  if (turn(1)) return;
  // What another tab has changed since is in the state, and not yet on this page.
  const state = store.read();
  for (const question of shown.questions) showAnswer(question, state.answers[nameOf(question)]);
  const open = shown.questions.findIndex((question) => adviceOn(question, words));
  if (open >= 0 && state.phase === shown.phase) {
    dispatch("turned", { page: open });
    return isComplete(inView());
  }
  if (shown.phase === "screening") return enter(state.id, screening);
  countSeconds();
  store.note("finished");
  return deliver();
}

// The buttons rest until the server has replied.
function onAction(place, type, action) {
  place?.addEventListener(type, async (event) => {
    event.preventDefault();
    const pending = action();
    if (!(pending instanceof Promise)) return;
    const buttons = all(document, "#welcome button, #steps button");
    for (const button of buttons) button.disabled = true;
    await pending;
    for (const button of buttons) button.disabled = false;
  });
}

function withId(questions, action) {
  if (!isComplete(questions)) return;
  addHistoryEntry();
  return action(linkedId || tidied(welcome.elements.respondent.value));
}

onAction(welcome, "submit", () => withId(all(welcome, "input").map((input) => input.closest("p")), enter));
onAction(part("disagree"), "click", () => withId([part("code")], refuseConsent));
onAction(form, "submit", goOn);
onAction(part("back"), "click", () => turn(-1));
onAction(part("retry"), "click", deliver);

onAction(part("copy"), "click", () => {
  part("rescue").firstChild.select();
  // The newer clipboard is closed to pages that are not on HTTPS.
  document.execCommand("copy");
});

onAction(part("restart"), "click", () => {
  store.reset();
  location.reload();
});

form.addEventListener("input", ({ target }) => {
  countSeconds();
  noteAnswer(target.closest("fieldset"));
});

form.addEventListener("change", saveAnswers);
form.addEventListener("click", chooseColumn);
form.addEventListener("click", clearChoice);
addEventListener("online", saveAnswers);
addEventListener("resize", () => shown.phase === "answering" && fitLayout(form));
document.addEventListener("visibilitychange", countSeconds);

function openForm() {
  const state = store.read();
  const lacksId = settings.parameter && !linkedId;
  if (lacksId || (linkedBlock && !isServed && !sectionOf(linkedBlock))) {
    document.body.className = "refused";
    return showProblem(lacksId ? "no_id" : "no_block");
  }
  welcome.elements.respondent.value = linkedId || `R${randomKey(6)}`;
  welcome.elements.respondent.readOnly = Boolean(linkedId);
  document.body.className = "waiting";
  // The form may have been written again with other blocks.
  if (state.phase === "answering" && !isServed && !sectionOf(state.block)) return store.reset();
  show(state);
  if (shown.questions.length > 0 && !history.state) addHistoryEntry();
  if (state.phase === "sending") deliver();
  if (state.phase === "answering" && isServed) enterOnServer(state.id);
}

printWholeBlocks(sections.filter((section) => !linkedBlock || section.dataset.block === linkedBlock), {
  opening: Array.from(welcome.children), before: screening, after: personal, code: part("code").textContent.trim(),
});
openForm();
