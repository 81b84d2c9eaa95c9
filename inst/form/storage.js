// Ids from panels hold a bare "+", which URLSearchParams would turn into a space.
function linkParameter(name) {
  const value = new URLSearchParams(location.search.replaceAll("+", "%2B")).get(name);
  return value === null ? null : tidied(value);
}

// A proxy may show our server's page with or without its final slash.
const folder = location.pathname.replace(/\/*$/, "/");

// The state, which survives a reload. Every change starts from what is stored, so no tab undoes what
// another has done. Without an id in the link the device may be shared, and only the tab keeps it.
function openStore(linkedId, ...study) {
  const key = JSON.stringify(["pairblock state", folder, linkedId, ...study]);
  let state = WELCOME;
  let works = true;
  // A browser may forbid storage or run out of it, and the form then goes on without.
  const attempt = (action) => {
    try {
      return works ? action(linkedId ? localStorage : sessionStorage) : null;
    } catch {
      works = false;
      return null;
    }
  };
  const read = () => (state = attempt((storage) => JSON.parse(storage.getItem(key))) ?? state);
  return {
    read,
    note(type, details) {
      state = advance(read(), type, details);
      attempt((storage) => storage.setItem(key, JSON.stringify(state)));
      return state;
    },
    reset() {
      state = WELCOME;
      attempt((storage) => storage.removeItem(key));
    },
    // The page keeps what it shows, but a reload starts afresh.
    forget() {
      attempt((storage) => storage.removeItem(key));
      works = false;
    },
  };
}
