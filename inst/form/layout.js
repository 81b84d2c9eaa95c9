// A number may have spaces in it, or before its unit of money.
const SPACED_NUMBER = /((?:\p{Sc} ?)?\p{Nd}(?:[.,' \u00a0]?\p{Nd})*(?: ?[\p{Sc}%])?)/u;
const UNBROKEN = /[\p{sc=Latn}\p{sc=Cyrl}\p{sc=Grek}\p{sc=Arab}\p{sc=Hebr}\p{M}\p{N}\p{Sc}.,'%\u00a0\u202f]+/gu;

function keepNumbersWhole(cell) {
  for (const node of Array.from(cell.childNodes).filter((child) => child.data?.match(/\p{Nd}/u))) {
    const piece = (text, at) => at % 2 ? element("span", { className: "whole", textContent: text }) : text;
    node.replaceWith(...node.data.split(SPACED_NUMBER).map(piece));
  }
}

// Where a word would break in its column, the attribute's name moves above the levels ("tight").
// If a level still does not fit, each alternative gets a line of its own ("stacked").
function fitLayout(form) {
  all(form, "td").forEach(keepNumbersWhole);
  const width = document.querySelector("main").clientWidth;
  const pen = document.createElement("canvas").getContext("2d");
  const style = getComputedStyle(form);
  const widest = (selector, weight) => {
    pen.font = `${weight} ${style.fontSize} ${style.fontFamily}`;
    const words = new Set(all(form, selector).flatMap(({ textContent: text, className }) =>
      className === "whole" ? text : text.match(UNBROKEN) ?? []));
    const longest = Array.from(words).reduce((most, word) => Math.max(most, pen.measureText(word).width), 0);
    return longest + 1.3 * parseFloat(style.fontSize);
  };
  const headings = Array.from(form.querySelector("table").querySelectorAll("th[scope=col]"));
  const level = Math.max(widest("td, .whole", 400), widest("th[scope=col]", 700));
  const longest = Math.max(level, widest("th[scope=row]", 700));
  const points = form.querySelector(".scale")?.children.length || 1;
  const isLarge = "large" in form.dataset;
  const scale = widest(".scale label", 400) * points;
  form.classList.toggle("tight", isLarge || width < 480 || longest > width / (headings.length + 1) || scale > width * 2 / 3);
  form.classList.toggle("stacked", level > width / headings.length || (isLarge && width < 600));
  form.classList.toggle("listed", width < 480 || scale > width);
  for (const cell of form.querySelectorAll("th[scope=row] ~ td")) {
    cell.dataset.heading = headings[cell.cellIndex - 1].textContent;
  }
}
