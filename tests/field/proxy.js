// One judge for each of the links, which lead through a proxy to the server of test-proxies.R.
const assert = require("node:assert/strict");
const { run } = require("./browser.js");
const { question, until, start, chooseCheaper } = require("./respondent.js");

run([async ({ page, folder, argument }) => {
  for (const [number, link] of argument.split(" ").entries()) {
    await start(page, `${link}?id=P${number}`);
    const widths = await page.$$eval(`${question} img`, (all) => Promise.all(all.map((x) => x.decode().then(() => x.width))));
    assert.ok(widths.length === 2 && widths.every((width) => width > 300), `pictures of ${widths} pixels`);
    await page.screenshot({ path: `${folder}/items.png`, fullPage: true });
    await chooseCheaper(page, 3);
    await until(page, "Thank you");
  }
}]);
