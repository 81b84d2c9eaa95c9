// All that the form remembers of a respondent, and how each event changes it. Nothing here touches
// the page. The phases are welcome, screening, answering, sending and ended, and never go back.

const WELCOME = { phase: "welcome", page: 0, answers: {}, seconds: {}, given: {}, unsaved: [], closed: [] };

const without = (names, name) => names.filter((other) => other !== name);

// `key` is this browser's secret. A `code` is one that the page made up, or that was `typed` over it.
const named = (state, details) => ({ ...state, ...details });
const identified = (state, { id }) => ({ ...state, id, phase: "screening", page: 0 });
const turned = (state, { page }) => ({ ...state, page });

const openPages = (state) => state.pages.filter((name) => !state.closed.includes(name));

// A tab that still shows the screening changes nothing once that is passed. `given` tells the server
// which of two answers is the newer, even if the clock is set back.
const answered = (state, { name, value, time }) => state.pages && !openPages(state).includes(name) ? state : {
  ...state, answers: { ...state.answers, [name]: value }, unsaved: [...without(state.unsaved, name), name],
  given: { ...state.given, [name]: Math.max(time, (state.given[name] ?? 0) + 1) },
};

// The answer may have changed again while it was on its way.
const saved = (state, { name, value }) =>
  state.answers[name] === value ? { ...state, unsaved: without(state.unsaved, name) } : state;

const timed = (state, { name, seconds }) =>
  ({ ...state, seconds: { ...state.seconds, [name]: (state.seconds[name] || 0) + seconds } });

// `pages` names the questions as they will be shown. `stored` is what the server holds from this
// browser, and yields only to answers that it has yet to hear of. Others have answered the `closed` ones.
function admitted(state, { id, block, pages, swapped, questions, stored = {}, seconds = {}, closed = [] }) {
  const isUnderWay = state.phase === "answering";
  const own = { ...(isUnderWay ? state : { ...state, id, block, pages, swapped }), closed };
  const unsaved = isUnderWay ? state.unsaved.filter((name) => !closed.includes(name)) : [];
  const news = Object.entries(stored).filter(([name]) => !unsaved.includes(name));
  const answers = Object.fromEntries([...Object.entries(state.answers), ...news].filter(([name]) => !closed.includes(name)));
  const goesOn = !isUnderWay || closed.length !== state.closed.length || news.some(([name]) => !(name in state.answers));
  const open = openPages(own);
  const reached = open.findLastIndex((name) => name in answers) + 1;
  return {
    ...own, phase: "answering", questions, answers, unsaved, seconds: { ...seconds, ...state.seconds },
    page: goesOn ? Math.max(0, Math.min(reached, open.length - 1)) : state.page,
  };
}

const finished = (state) => ({ ...state, phase: "sending", notice: "sending" });
const noticed = (state, { notice }) => ({ ...state, notice });

// Another tab got there first, so whatever this one was told since is not among the answers.
const overtaken = (state) => ({ ...state, isRepeat: true });

// Whoever uses the device next finds no answers.
const left = ({ typed }, { exit, address }) => ({ ...WELCOME, phase: "ended", typed, exit, address });

const TRANSITIONS = {
  welcome: { named, identified, admitted, left },
  screening: { answered, turned, admitted, left },
  answering: { answered, saved, timed, turned, admitted, finished, left },
  sending: { saved, noticed, left, finished: overtaken },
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
