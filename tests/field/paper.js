// Prints paper.html, and opens it without JavaScript.
const assert = require("node:assert/strict");
const { run } = require("./browser.js");
const { seen } = require("./respondent.js");

run([async ({ page, folder }) => {
  await page.goto(`file://${folder}/paper.html`);
  await page.evaluate(() => document.querySelector("details")?.removeAttribute("open"));
  await page.pdf({ path: `${folder}/paper.pdf`, format: "A4", margin: { top: "15mm", bottom: "15mm", left: "15mm", right: "15mm" } });
  if (!await page.$("form")) return;
  await page.setJavaScriptEnabled(false);
  await page.reload();
  assert.match(await seen(page), /^Questionnaire\s+This questionnaire needs JavaScript[^\n]*\s*$/);
}]);
