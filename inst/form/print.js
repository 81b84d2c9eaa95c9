// On paper each block is a whole questionnaire, in the design's own order and sides.
function printWholeBlocks(sections, { opening, before, after, code }) {
  const sheet = (section) => {
    const [heading, ...pairs] = section.children;
    const line = element("p", { className: "line", textContent: code });
    const copies = [document.querySelector("h1"), heading, line, ...opening, ...before, ...pairs, ...after].map((one) => one.cloneNode(true));
    const whole = element("div", { className: "sheet" });
    whole.append(...copies);
    for (const hidden of all(whole, "[hidden]")) hidden.hidden = false;
    for (const input of all(whole, "input")) {
      if (input.closest(".points")) input.closest("label").append(element("span", { textContent: `(${input.value})`, dir: "ltr" }));
      Object.assign(input, { name: "", checked: false, value: "" });
    }
    return whole;
  };
  const paper = document.querySelector("main").appendChild(element("div", { id: "paper" }));
  addEventListener("beforeprint", () => {
    paper.replaceChildren(...sections.map(sheet));
    fitForPrint(paper);
  });
  addEventListener("afterprint", () => paper.replaceChildren());
}
