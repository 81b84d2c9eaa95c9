// Fills in form.xml with ODK's own engine, preferring the lower price. Each interview's submission
// and the text that it showed go to interviews.json.
const fs = require("node:fs");
const { run } = require("./browser.js");

async function interview(xml, turn) {
  const { createInstance } = await import("/engine.js");
  const fetchFormAttachment = async () => new Response("");
  const { root } = await createInstance(xml, { form: { fetchFormAttachment } });
  const plain = (node) => node.value ?? node.children.map(plain).join("");
  const text = (label) => label ? label.formatted.map(plain).join("") : "";
  const shown = [];
  let prices;
  const visit = (node) => {
    const state = node.currentState;
    if (!state.relevant) return;
    const options = (state.valueOptions || []).map((option) => text(option.label));
    shown.push(text(state.label), ...options);
    if (state.reference.endsWith("_row1")) prices = options;
    if (node.nodeType === "select" && state.required) {
      const last = state.reference.includes("_of") ? options.length - 1 : 1;
      const at = state.reference.includes("_Q") ? (prices[0] < prices[1] ? 0 : last) : turn % options.length;
      node.selectValue(state.valueOptions[state.reference.endsWith("/consent") ? Number(turn === 17) : at].value);
    }
    if (node.nodeType === "input" && node.valueType === "decimal") node.setValue(20 + turn);
    (state.children || []).forEach(visit);
  };
  root.currentState.children.forEach(visit);
  const payload = await root.prepareInstancePayload();
  return { status: payload.status, shown, xml: await payload.data[0].get("xml_submission_file").text() };
}

run([async ({ page, site, folder }) => {
  fs.copyFileSync(require.resolve("@getodk/xforms-engine"), `${folder}/engine.js`);
  await page.goto(`${site.origin}/blank`);
  const interviews = [];
  for (let turn = 0; turn < 18; turn++) {
    interviews.push(await page.evaluate(interview, fs.readFileSync(`${folder}/form.xml`, "utf8"), turn));
  }
  fs.writeFileSync(`${folder}/interviews.json`, JSON.stringify(interviews));
}]);
