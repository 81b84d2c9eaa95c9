// A respondent whose tab stays open while test-panel.R restarts the server with other limits.
const { once } = require("node:events");
const { run } = require("./browser.js");
const { until, start, type, chooseCheaper } = require("./respondent.js");

run([async ({ page, argument }) => {
  await start(page, `${argument}?id=early`);
  await until(page, "1 of 8");
  await chooseCheaper(page, 2);
  console.log("under way");
  await once(process.stdin.resume(), "end");
  await chooseCheaper(page, 5);
  await type(page, "20");
  await until(page, "Thank you");

  await start(page, `${argument}?id=late`);
  await until(page, "1 of 8");
  await chooseCheaper(page, 7);
  await type(page, "20");
  await until(page, "from 40 to 50");
  await type(page, "45");
  await until(page, "Thank you");
}]);
