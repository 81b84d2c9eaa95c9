// Ids from panels hold a bare "+", which URLSearchParams would turn into a space.
function linkParameter(name) {
  const value = new URLSearchParams(location.search.replaceAll("+", "%2B")).get(name);
  return value === null ? null : tidied(value);
}

// A proxy may show our server's page with or without its final slash.
const folder = location.pathname.replace(/\/*$/, "/");

// Without an id in the link the device may be shared. Only the tab then keeps the answers and the
// secret, and the browser keeps the code and how it ended.
const traceOf = ({ code, typed, ...state }) => state.phase === "ended" ? { ...state, typed } : { ...WELCOME, code, typed };

// The state, which survives a reload. Every change starts from what is stored, so no tab undoes what
// another has done.
function openStore(linkedId, ...study) {
  const keyOf = (id) => JSON.stringify(["pairblock state", folder, id, ...study]);
  const key = keyOf(linkedId);
  let state = WELCOME;
  let works = true;
  // A browser may forbid storage or run out of it, and the form then goes on without.
  const attempt = (action) => {
    try {
      return works ? action() : null;
    } catch {
      works = false;
      return null;
    }
  };
  const stored = () => JSON.parse((linkedId ? null : sessionStorage.getItem(key)) ?? localStorage.getItem(key));
  const read = () => (state = { ...WELCOME, ...(attempt(stored) ?? state) });
  const keep = () => {
    if (!linkedId) sessionStorage.setItem(key, JSON.stringify(state));
    localStorage.setItem(key, JSON.stringify(linkedId ? state : traceOf(state)));
  };
  return {
    read,
    note(type, details) {
      state = advance(read(), type, details);
      attempt(keep);
      return state;
    },
    reset() {
      state = WELCOME;
      attempt(() => [sessionStorage, localStorage].forEach((storage) => storage.removeItem(key)));
    },
    // What another respondent left unfinished must not show to this one. Answers yet to be sent stay.
    forgetOthers: () => attempt(() => {
      for (const storage of [sessionStorage, localStorage]) {
        for (const other of Object.keys(storage).filter((name) => name !== key && name.startsWith('["pairblock state"'))) {
          const isOpen = ["screening", "answering"].includes(JSON.parse(storage.getItem(other)).phase);
          if (isOpen && other === keyOf(JSON.parse(other)[2])) storage.removeItem(other);
        }
      }
    }),
  };
}
