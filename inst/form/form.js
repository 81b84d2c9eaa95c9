// Turns what the respondent does, and what the server says, into events of the machine.

const linkedId = settings.parameter ? linkParameter(settings.parameter) :
  linkParameter("id") || linkParameter("PROLIFIC_PID");
const linkedBlock = linkParameter("block");
const link = Object.fromEntries((settings.needed?.split(",") ?? []).map((name) => [name, linkParameter(name)]));
const store = openStore(linkedId, linkedBlock, settings.form, settings.post, settings.database);
const isServed = Boolean(settings.database);
const onNewPage = guardAgainstDoubleTaps();
const addHistoryEntry = followHistory(turnByHistory);
const isShared = !linkedId && (!settings.post || linkParameter("shared") !== null);
const target = (route) => isServed ? folder + route : settings.post.replace(/answers$/, route);
const ask = (route, fields) => post(target(route), { ...credentials(), ...fields });
const randomKey = (bytes) => Array.from(
  crypto.getRandomValues(new Uint8Array(bytes)), (byte) => byte.toString(16).padStart(2, "0"),
).join("");

let shownAt = null;
let saving = Promise.resolve();
let copy = null;
let isNewCode = false;

// Only our own server is told more than the form and the secret.
function credentials() {
  const more = settings.server && { typed: Number(isNewCode), link: new URLSearchParams(link) };
  return { form: settings.form, submission: store.read().key, ...more };
}

function show(state) {
  if (state.phase === "welcome") return;
  countSeconds();
  showProblem();
  onNewPage();
  if (["screening", "answering"].includes(state.phase)) return showQuestions(state);
  // Someone who is turned away must not be invited to try the screening again.
  const isDone = !state.address && (state.typed || !["screened_out", "quota_full"].includes(state.exit));
  showEnding(state, state.phase === "sending" ? fileOf(state) : copy?.text, isShared || (!linkedId && isDone));
}

const dispatch = (type, details) => show(store.note(type, details));

// Time counts only while the page is in view.
function countSeconds() {
  if (settings.paged && shownAt && shown.phase === "answering" && inView()[0]) {
    store.note("timed", { name: nameOf(inView()[0]), seconds: (performance.now() - shownAt) / 1000 });
  }
  shownAt = document.hidden ? null : performance.now();
}

// A form without our server has its addresses on the page. Only the tab that ends the study goes there.
function leave(id, exit, address) {
  const values = new Map(Object.entries({ ...link, id }));
  const own = settings[`to_${exit}`]?.replace(/\{([\w.-]+)\}/g, (whole, name) => encodeURIComponent(values.get(name)));
  const isFirst = store.read().phase !== "ended";
  dispatch("left", { exit, address: own ?? address });
  if (isFirst && (own ?? address)) location.replace(own ?? address);
}

function admission(id, section, random) {
  const order = questionOrder(section, settings.shuffle && random);
  const swapped = Boolean(settings.swap) && random() >= 0.5;
  return { id, block: section.dataset.block, pages: [...order, ...personal.map(nameOf)], swapped };
}

const drawnSection = () => sectionOf(linkedBlock) ?? sections[Math.floor(Math.random() * sections.length)];

// Without `screened`, the respondent has just agreed or has come back.
async function enter(id, screened) {
  if (isServed || (settings.server && (screening.length > 0 || isNewCode))) return enterOnServer(id, screened);
  if (screening.length > 0 && !screened) return dispatch("identified", { id });
  if (!screening.every(isEligible)) return leave(id, "screened_out");
  dispatch("admitted", admission(id, drawnSection(), Math.random));
}

async function enterOnServer(id, screened = []) {
  const about = new URLSearchParams(screened.map((question) => [nameOf(question), answerTo(question)]));
  const reply = await ask("enter", { id, block: (isServed ? linkedBlock : drawnSection().dataset.block) || "", about });
  const fields = new URLSearchParams(reply.ok ? reply.text : "");
  if (!fields.has("block")) return showOutcome(id, reply);
  noteCode(id);
  if (fields.get("block") === "0") return dispatch("identified", { id });
  const questions = isServed ? fields.get("questions") : undefined;
  const [stored, seconds] = ["answers", "seconds"].map((name) => Array.from(new URLSearchParams(fields.get(name))));
  const before = store.read();
  const state = store.note("admitted", {
    // The order follows from the id, so another browser goes on in the same.
    ...admission(id, isServed ? servedSection(questions) : sectionOf(fields.get("block")), seededRandom(settings.database + id)),
    questions, closed: fields.get("closed").split(",").filter(Boolean),
    stored: Object.fromEntries(stored), seconds: Object.fromEntries(seconds.map(([name, text]) => [name, Number(text)])),
  });
  const isNews = state.page !== before.page || stored.some(([name]) => state.answers[name] !== before.answers[name]);
  if (isNews || shown.phase !== state.phase || shown.closed !== state.closed.length) show(state);
  saveAnswers();
}

// A code that the server has accepted is this device's from now on.
function noteCode(id) {
  if (isNewCode) store.note("named", { code: id, typed: true });
  isNewCode = false;
}

// For a reply that lets nobody in. A new code that is known already may be a slip of the finger.
function showOutcome(id, reply) {
  if (isNewCode && ["taken", "in_use"].includes(reply.text)) return showProblem(reply.text);
  if (reply.exit) noteCode(id);
  if (reply.exit) return leave(id, reply.exit, reply.address);
  if (shown.phase === "answering") return;
  showProblem(reply.text === "Malformed block" ? "no_block" : isRefusal(reply) ? "closed" : "offline");
}

async function refuseConsent(id, sure = false) {
  if (["sending", "ended"].includes(store.read().phase)) return show(store.read());
  const hasAnswers = Object.keys(store.read().answers).length > 0;
  const own = hasAnswers && !sure ? { text: "unsure" } : { exit: "refused" };
  const reply = settings.server && own.exit ? await ask("refuse", { id, sure: Number(sure) }) : own;
  if (reply.text !== "unsure") return showOutcome(id, reply);
  if (await isSure()) return refuseConsent(id, true);
}

// One at a time, so that they arrive in order. What fails is tried again with the next answer.
function saveAnswers() {
  saving = saving.then(async () => {
    for (const name of isServed ? store.read().unsaved : []) {
      const { phase, id, answers, pages, swapped, seconds, given } = store.read();
      if (!["answering", "sending"].includes(phase)) return;
      const reply = await ask("save", {
        id, name, value: answers[name], given: given[name] ?? 1, shown_as: pages.indexOf(name) + 1,
        sides_swapped: Number(swapped), seconds: (seconds[name] || 0).toFixed(1),
      });
      if (reply.exit) return leave(id, reply.exit, reply.address);
      if (!["stored", "closed"].includes(reply.text) && !isRefusal(reply)) return;
      store.note("saved", { name, value: answers[name] });
      if (reply.text === "closed" && phase === "answering") return void enterOnServer(id);
    }
  });
  return saving;
}

// The whole file replaces no stored answer, so every change must have arrived before it.
async function postAnswers(state) {
  await saveAnswers();
  const { phase, unsaved } = store.read();
  if (isServed && phase === "sending" && unsaved.length > 0) return { status: 0 };
  return post(settings.server ? target("answers") : settings.post, { ...credentials(), submission: state.key, answers: fileOf(state) });
}

async function deliver() {
  const state = store.read();
  // A page cannot learn whether a file was saved, and a code that is taken may be somebody else's.
  if (state.phase === "sending" && (!settings.post || !linkedId)) copy = { text: fileOf(state), name: answerFileName(state.id) };
  if (!settings.post) {
    leave(state.id, "saved");
    return copy && download(copy.text, copy.name);
  }
  if (state.phase !== "sending") return show(state);
  dispatch("noticed", { notice: "sending" });
  const reply = await withRetries(() => postAnswers(state), () => dispatch("noticed", { notice: "retrying" }));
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
  if (store.read().answers[name] !== value && !isHalfAnswered(question)) store.note("answered", { name, value, time: Date.now() });
}

function goOn() {
  if (!isComplete(inView())) return;
  // An old tab may show an answer that was changed since, so only a missing one is taken from view.
  inView().filter((question) => !(nameOf(question) in store.read().answers)).forEach(noteAnswer);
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
  if (shown.phase === "screening") return state.phase === "screening" ? enter(state.id, screening) : show(state);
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
  const id = linkedId || tidied(welcome.elements.respondent.value);
  isNewCode = !linkedId && id !== store.read().code;
  store.note("named", { key: store.read().key ?? randomKey(16) });
  store.forgetOthers();
  if (!settings.server) noteCode(id);
  return action(id);
}

// Another tab may have begun or ended since this one was opened.
const enterOrGoOn = (id) => store.read().phase === "welcome" ? enter(id) : show(store.read());

function restart() {
  store.reset();
  location.reload();
}

onAction(welcome, "submit", () => withId(all(welcome, "input").map((input) => input.closest("p")), enterOrGoOn));
onAction(part("disagree"), "click", () => withId([part("code")], refuseConsent));
onAction(form, "submit", goOn);
onAction(part("back"), "click", () => turn(-1));
onAction(part("retry"), "click", deliver);

onAction(part("copy"), "click", () => {
  part("rescue").firstChild.select();
  // The newer clipboard is closed to pages that are not on HTTPS.
  document.execCommand("copy");
});

onAction(part("restart"), "click", restart);
onAction(part("discard"), "click", async () => await isSure() && restart());

// No choice is made blind.
form.addEventListener("click", (event) => {
  const question = event.target.closest("fieldset");
  if (!event.target.matches("input") || !lacksPictures(question)) return;
  event.preventDefault();
  showAdvice(question, words.no_picture);
}, true);

// On a form of one page, Enter in a field would send it all.
form.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches("input") && !settings.paged && shown.phase === "answering") event.preventDefault();
});

form.addEventListener("input", ({ target }) => {
  countSeconds();
  noteAnswer(target.closest("fieldset"));
});

form.addEventListener("change", saveAnswers);
form.addEventListener("click", chooseColumn);
form.addEventListener("click", clearChoice);
addEventListener("online", saveAnswers);
setInterval(retryPictures, 2000, form);
// A page that the browser kept for its Back button may show a respondent who has left since.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
addEventListener("resize", () => shown.phase === "answering" && fitLayout(form));
document.addEventListener("visibilitychange", countSeconds);

function openForm() {
  const state = store.read();
  const isFilledIn = (value) => value && !new RegExp(settings.placeholder).test(value);
  const lacksId = ![...(settings.parameter || linkedId ? [linkedId] : []), ...Object.values(link)].every(isFilledIn);
  if (lacksId || (linkedBlock && !isServed && !sectionOf(linkedBlock))) {
    document.body.className = "refused";
    return showProblem(lacksId ? "no_id" : "no_block");
  }
  // A typed code is not shown to whoever comes next.
  if (!linkedId && !state.code) store.note("named", { code: `R${randomKey(6)}` });
  welcome.elements.respondent.value = linkedId || (state.typed ? "" : store.read().code ?? "");
  part("discard").hidden = !isShared;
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
