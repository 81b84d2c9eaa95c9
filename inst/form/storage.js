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
function openStore(form, linkedId) {
  const key = `pairblock ${form} ${linkedId || ""}`;
  const attempt = (action) => {
    try {
      return action(linkedId ? localStorage : sessionStorage);
    } catch {
      return null;
    }
  };
  return {
    read: () => attempt((storage) => JSON.parse(storage.getItem(key))),
    write: (state) => attempt((storage) => storage.setItem(key, JSON.stringify(state))),
    clear: () => attempt((storage) => storage.removeItem(key)),
  };
}
