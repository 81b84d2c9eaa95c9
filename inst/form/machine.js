// All that the form remembers of a respondent, and how each event changes it. Nothing here touches
// the page. The phases are welcome, screening, answering, sending and ended, and never go back.

const WELCOME = { phase: "welcome", page: 0, answers: {}, seconds: {}, unsaved: [] };

const without = (names, name) => names.filter((other) => other !== name);

const identified = (state, { id }) => ({ ...state, id, phase: "screening", page: 0 });
const turned = (state, { page }) => ({ ...state, page });

const answered = (state, { name, value }) => ({
  ...state, answers: { ...state.answers, [name]: value }, unsaved: [...without(state.unsaved, name), name],
});

// The answer may have changed again while it was on its way.
const saved = (state, { name, value }) =>
  state.answers[name] === value ? { ...state, unsaved: without(state.unsaved, name) } : state;

const timed = (state, { name, seconds }) =>
  ({ ...state, seconds: { ...state.seconds, [name]: (state.seconds[name] || 0) + seconds } });

// `pages` names the questions as they will be shown. `stored` is what the server holds, perhaps from
// another browser, and yields only to answers that it has yet to hear of.
function admitted(state, { id, block, pages, swapped, key, questions, stored = {}, seconds = {} }) {
  const isUnderWay = state.phase === "answering";
  const own = isUnderWay ? state : { ...state, id, block, pages, swapped, key };
  const unsaved = isUnderWay ? state.unsaved : [];
  const news = Object.entries(stored).filter(([name]) => !unsaved.includes(name));
  const answers = { ...state.answers, ...Object.fromEntries(news) };
  const goesOn = !isUnderWay || news.some(([name]) => !(name in state.answers));
  const reached = own.pages.findLastIndex((name) => name in answers) + 1;
  return {
    ...own, phase: "answering", questions, answers, unsaved, seconds: { ...seconds, ...state.seconds },
    page: goesOn ? Math.min(reached, own.pages.length - 1) : state.page,
  };
}

const finished = (state) => ({ ...state, phase: "sending", notice: "sending" });
const noticed = (state, { notice }) => ({ ...state, notice });

// Another tab got there first, so whatever this one was told since is not among the answers.
const overtaken = (state) => ({ ...state, isRepeat: true });

const left = (state, { exit, address }) => ({ ...state, phase: "ended", exit, address, questions: undefined });

const TRANSITIONS = {
  welcome: { identified, admitted, left },
  screening: { answered, turned, admitted, left },
  answering: { answered, saved, timed, turned, admitted, finished, left },
  sending: { noticed, left, finished: overtaken },
  ended: { admitted: overtaken, turned: overtaken, finished: overtaken },
};

// An event that its phase does not expect, such as a late reply, changes nothing.
function advance(state, type, details = {}) {
  return TRANSITIONS[state.phase][type]?.(state, details) ?? state;
}

// The name of the word that the last page shows.
function closingWord(state) {
  if (state.phase === "sending") return state.notice;
  if (state.exit !== "complete") return state.exit;
  return state.isRepeat ? "taken" : "thanks";
}
