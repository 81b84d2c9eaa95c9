// Ids from panels hold a bare "+", which URLSearchParams would turn into a space.
function linkParameter(name) {
  const value = new URLSearchParams(location.search.replaceAll("+", "%2B")).get(name);
  return value === null ? null : tidied(value);
}

function tidied(text) {
  return text.replace(/\p{Cc}/gu, " ").trim();
}

// What survives a reload. Without an id in the link the device may be shared, so only the tab keeps
// it. A browser may forbid storage, and the form then works without.
function openStore(linkedId, ...study) {
  const key = JSON.stringify(["pairblock", location.pathname, linkedId, ...study]);
  const attempt = (action) => {
    try {
      return action(linkedId ? localStorage : sessionStorage);
    } catch {
      return null;
    }
  };
  return {
    read: () => attempt((storage) => JSON.parse(storage.getItem(key))),
    // A tab that was left behind must not undo what another has done since.
    write: (state) => attempt((storage) => {
      const stored = JSON.parse(storage.getItem(key));
      if (stored?.writes > (state.writes || 0) && !state.isFinished) return;
      state.writes = Math.max(state.writes || 0, stored?.writes || 0) + 1;
      storage.setItem(key, JSON.stringify(state));
    }),
    clear: () => attempt((storage) => storage.removeItem(key)),
  };
}
