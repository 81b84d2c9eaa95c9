// On paper nothing is folded, and a tall question shrinks to fit a page, down to half its size.
const PRINTED = { width: "170mm", fontSize: "10.5pt", display: "block" };
const PRINTED_HEIGHT_PIXELS = 860;

function fitForPrint(place) {
  for (const folded of document.querySelectorAll("details")) folded.open = true;
  Object.assign(place.style, PRINTED);
  for (const question of place.querySelectorAll("fieldset, .pairblock-question")) {
    question.style.zoom = "";
    question.style.zoom = Math.max(0.5, Math.min(1, PRINTED_HEIGHT_PIXELS / question.offsetHeight));
  }
  place.removeAttribute("style");
}

addEventListener("beforeprint", () => document.querySelectorAll("section.sheet").forEach(fitForPrint));
