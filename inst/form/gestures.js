// What a respondent's finger and browser do between pages.

const DOUBLE_TAP_MILLISECONDS = 500;
const DOUBLE_TAP_PIXELS = 40;

// The second tap of two would land on a page that has not been seen. Call the result at each new page.
function guardAgainstDoubleTaps() {
  let last;
  for (const type of ["keydown", "input", "popstate"]) addEventListener(type, () => { last = null; }, true);
  addEventListener("click", (tap) => {
    const isNear = tap.detail > 0 &&
      Math.hypot(tap.clientX - last?.tap.clientX, tap.clientY - last?.tap.clientY) < DOUBLE_TAP_PIXELS;
    const isSoon = performance.now() - last?.turnedAt < DOUBLE_TAP_MILLISECONDS;
    if (isSoon && (isNear || tap.target === last.tap.target) && tap.target.id !== "back") {
      tap.preventDefault();
      tap.stopPropagation();
    } else {
      last = { tap };
    }
  }, true);
  return () => { if (last) last.turnedAt = performance.now(); };
}

// Lets the browser's own buttons turn pages. `turn(step)` says whether the survey is still open.
// Call the result at each step forward, as browsers skip entries that no gesture has made.
function followHistory(turn) {
  let depth = history.state?.depth ?? 0;
  const addEntry = () => history.pushState({ depth: ++depth }, "");
  history.scrollRestoration = "manual";
  addEventListener("popstate", (event) => {
    const before = depth;
    depth = event.state?.depth ?? 0;
    if (turn(Math.sign(depth - before)) && depth === 0) addEntry();
  });
  return addEntry;
}
