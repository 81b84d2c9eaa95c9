const part = (id) => document.getElementById(id);
const welcome = part("welcome");
const form = part("questions");
const settings = form.dataset;
const words = part("problem").dataset;
const lastStep = part("finish").firstChild.textContent;
const sections = Array.from(form.querySelectorAll("section"));
const linkedId = settings.parameter ? linkParameter(settings.parameter) :
  linkParameter("id") || linkParameter("PROLIFIC_PID");
const linkedBlock = linkParameter("block");
const store = openStore(linkedId, linkedBlock, settings.form, settings.post, settings.database);
const randomBelow = (count) => Math.floor(Math.random() * count);
const sectionOf = (block) => sections.find((section) => section.dataset.block === block);
const randomKey = (bytes) => Array.from(
  crypto.getRandomValues(new Uint8Array(bytes)), (byte) => byte.toString(16).padStart(2, "0"),
).join("");

// All that a reload must restore, the fieldsets in the order shown, and when this page appeared.
let state, pages, shownAt;

function newState(id, block) {
  const questions = Array.from(sectionOf(block).querySelectorAll("fieldset"));
  const order = questions.map((question) => question.dataset.question);
  // Check questions come last, and stay there.
  const waiting = order.filter((_, at) => !("check" in questions[at].dataset));
  for (let place = 0; settings.shuffle && waiting.length > 0; place++) {
    [order[place]] = waiting.splice(randomBelow(waiting.length), 1);
  }
  const swapped = Boolean(settings.swap) && randomBelow(2) === 1;
  return { id, block, order, swapped, answers: {}, seconds: {}, page: 0, key: randomKey(16) };
}

function arrangeQuestions() {
  const section = sectionOf(state.block);
  sections.filter((other) => other !== section).forEach((other) => other.remove());
  state.order.forEach((number, at) => {
    const question = section.querySelector(`[data-question="${number}"]`);
    question.querySelector(".number").textContent = at + 1;
    for (const row of state.swapped ? Array.from(question.querySelectorAll("tr")).slice(1) : []) {
      row.insertBefore(row.cells[2], row.cells[1]);
    }
    section.append(question);
  });
  pages = Array.from(form.querySelectorAll("fieldset"));
}

function begin(given) {
  state = given;
  arrangeQuestions();
  for (const [name, value] of Object.entries(state.answers)) form.elements[name].value = value;
  part("problem").textContent = "";
  document.body.className = "started";
  fitLayout(form);
  addEventListener("resize", () => fitLayout(form));
  if (state.isFinished) deliver(); else showPage(state.page);
}

function showPage(number) {
  countSeconds();
  state.page = number;
  if (settings.paged) {
    pages.forEach((page, at) => { page.hidden = at !== number; });
    const [label, bar] = part("progress").children;
    label.textContent = words.progress.replace("{number}", number + 1).replace("{count}", pages.length);
    bar.value = number / pages.length;
    part("back").hidden = number === 0;
    part("finish").firstChild.textContent = number + 1 < pages.length ? words.forward : lastStep;
  }
  store.write(state);
  pages[number].focus({ preventScroll: true });
  scrollTo(0, 0);
}

// Time counts only while the page is in view.
function countSeconds() {
  if (shownAt) {
    state.seconds[state.page] = (state.seconds[state.page] || 0) + (performance.now() - shownAt) / 1000;
  }
  shownAt = document.hidden || state.isFinished ? null : performance.now();
}

// The browser's own messages would be in its language, and not in the study's.
function isComplete(places) {
  document.querySelector(".advice")?.remove();
  const inputs = places.flatMap((place) => Array.from(place.querySelectorAll("input")));
  const isBlank = (input) => input.required && tidied(input.value) === "";
  const open = inputs.find((input) => !input.validity.valid || isBlank(input));
  if (!open) return true;
  const advice = Object.assign(document.createElement("p"), { className: "advice" });
  advice.setAttribute("role", "alert");
  advice.textContent = open.dataset.advice || words.required;
  open.closest("fieldset, p").append(advice);
  open.focus();
  return false;
}

// The file is in the design's own terms, whichever way round the sides were shown.
function answerFile() {
  const columns = settings.columns.split(",");
  const valueOf = (page) => {
    const { name, type, value, valueAsNumber } = page.querySelector("input");
    return type === "number" && value !== "" ? valueAsNumber : tidied(form.elements[name].value);
  };
  const inDesign = (value) => {
    if (!state.swapped || isNaN(value)) return value;
    return columns[3] === "rating" ? 0 - value : 3 - value;
  };
  const about = pages.slice(state.order.length).map(valueOf);
  const rows = state.order.map((number, at) => [
    state.id, state.block, number, inDesign(valueOf(pages[at])), at + 1, Number(state.swapped),
    ...(settings.paged ? [(state.seconds[at] || 0).toFixed(1)] : []), ...about,
  ]);
  return [columns, ...rows].map((row) => row.map(csvField).join(",") + "\n").join("");
}

function report(message, offersCopy) {
  const isNew = part("status").textContent !== message;
  document.body.className = "ended";
  part("status").textContent = message;
  part("rescue").hidden = !offersCopy;
  part("rescue").firstChild.value = answerFile();
  if (isNew) part("status").focus();
}

async function deliver() {
  if (!settings.post) {
    // A page cannot learn whether a file was saved, so the copy is always on offer.
    report(words.saved, true);
    part("restart").hidden = Boolean(linkedId);
    return download(answerFile(), state.id);
  }
  state.isFinished = true;
  store.write(state);
  if (!state.isReceived) {
    report(words.sending, false);
    const fields = { form: settings.form, submission: state.key, answers: answerFile() };
    const onFailure = () => state.isReceived || report(words.failed, true);
    const reply = await postWithRetries(settings.post, fields, onFailure);
    // A page in between, such as a network's login, may answer for our server.
    state.isReceived ||= reply.ok && (!settings.database || reply.text === "stored");
    if (!state.isReceived) return report(reply.text === "taken" ? words.taken : words.failed, true);
    store.write(state);
  }
  report(words.thanks, false);
  part("restart").hidden = Boolean(linkedId || settings.redirect);
  if (settings.redirect) {
    if (!linkedId) store.clear();
    location.replace(settings.redirect.replaceAll("{id}", () => encodeURIComponent(state.id)));
  }
}

async function beginOnServer(id) {
  const button = welcome.querySelector("button");
  button.disabled = true;
  const reply = await post("start", { form: settings.form, id, block: linkedBlock || "" });
  button.disabled = false;
  if (reply.ok && sectionOf(reply.text)) return begin(newState(id, reply.text));
  part("problem").textContent = reply.text === "taken" ? words.taken : words.offline;
  scrollTo(0, 0);
}

welcome.addEventListener("submit", (event) => {
  event.preventDefault();
  if (!isComplete([welcome])) return;
  const id = linkedId || tidied(welcome.elements.respondent.value);
  if (settings.database) return beginOnServer(id);
  begin(newState(id, linkedBlock || sections[randomBelow(sections.length)].dataset.block));
});

form.addEventListener("input", ({ target }) => {
  state.answers[target.name] = target.value;
  store.write(state);
});

form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (!isComplete(settings.paged ? [pages[state.page]] : pages)) return;
  if (settings.paged && state.page + 1 < pages.length) return showPage(state.page + 1);
  countSeconds();
  shownAt = null;
  deliver();
});

document.addEventListener("visibilitychange", () => {
  if (document.body.className === "started") {
    countSeconds();
    store.write(state);
  }
});

part("back")?.addEventListener("click", () => showPage(state.page - 1));
part("retry").addEventListener("click", deliver);

part("copy").addEventListener("click", () => {
  part("rescue").firstChild.select();
  // The newer clipboard is closed to pages that are not on HTTPS.
  document.execCommand("copy");
});

part("restart").addEventListener("click", () => {
  store.clear();
  location.reload();
});

function openForm() {
  const earlier = store.read();
  const hasBlock = !linkedBlock || sectionOf(linkedBlock);
  const lacksId = settings.parameter && !linkedId;
  if (lacksId || !hasBlock) {
    part("problem").textContent = lacksId ? words.no_id : words.no_block;
    document.body.className = "refused";
  } else if (earlier && sectionOf(earlier.block)) {
    begin(earlier);
  } else {
    welcome.elements.respondent.value = linkedId || `R${randomKey(6)}`;
    welcome.elements.respondent.readOnly = Boolean(linkedId);
    document.body.className = "waiting";
  }
}

openForm();
