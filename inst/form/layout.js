// Where a word would break in its column, the attribute's name moves above the levels ("tight").
// If a level still does not fit, each alternative gets a line of its own ("stacked").
function fitLayout(form) {
  const width = document.querySelector("main").clientWidth;
  const pen = document.createElement("canvas").getContext("2d");
  const style = getComputedStyle(form);
  const widest = (selector, weight) => {
    pen.font = `${weight} ${style.fontSize} ${style.fontFamily}`;
    const text = Array.from(form.querySelectorAll(selector), (cell) => cell.textContent).join(" ");
    const words = new Set(text.match(/[\p{sc=Latn}\p{sc=Cyrl}\p{sc=Grek}\p{sc=Arab}\p{sc=Hebr}]+/gu));
    const longest = Math.max(0, ...Array.from(words, (word) => pen.measureText(word).width));
    return longest + 1.3 * parseFloat(style.fontSize);
  };
  const headings = Array.from(form.querySelector("table").querySelectorAll("th[scope=col]"));
  const level = Math.max(widest("td", 400), widest("th[scope=col]", 700));
  const longest = Math.max(level, widest("th[scope=row]", 700));
  const points = form.querySelector(".scale")?.children.length || 1;
  form.classList.toggle("tight", width < 480 || longest > width / (headings.length + 1));
  form.classList.toggle("stacked", level > width / headings.length);
  form.classList.toggle("listed", width < 480 || widest(".scale label", 400) > width / points);
  for (const cell of form.querySelectorAll("th[scope=row] ~ td")) {
    cell.dataset.heading = headings[cell.cellIndex - 1].textContent;
  }
}
