// A screened panel study on the server of test-panel.R, with 7 pairs and 2 closing questions.
const assert = require("node:assert/strict");
const { run } = require("./browser.js");
const { question, seen, until, pause, tap, next, start, type, pick, chooseCheaper, anotherBrowser } =
  require("./respondent.js");

// The panel's addresses are pages that the server does not have.
const arrives = (page, path) => page.waitForFunction((x) => location.href.endsWith(x), { polling: 30 }, path);

async function screen(page, link, age, area) {
  await start(page, link);
  await type(page, age);
  await pick(page, area);
}

async function close(page, cups) {
  await type(page, cups);
  await next(page);
}

async function inTwoTabs({ page, argument }) {
  await screen(page, `${argument}?id=tabs`, "٤٢", "town");
  await until(page, "1 of 9");
  await chooseCheaper(page, 2);
  const second = await page.browser().newPage();
  await second.goto(`${argument}?id=tabs`);
  await until(second, "3 of 9");
  await page.bringToFront();
  await chooseCheaper(page, 4);
  await tap(page, `${question} input[value="1"]`);
  await chooseCheaper(page);
  await page.reload();
  await until(page, "8 of 9");
  await second.bringToFront();
  await second.reload();
  await until(second, "8 of 9");
  await type(second, "9");
  await page.bringToFront();
  await type(page, "1,500");
  await until(page, "type the number again");
  await close(page, "2,5");
  await arrives(page, "/complete?id=tabs");
  await second.bringToFront();
  await tap(second, `${question} [value=yes]`);
  await next(second);
  await until(second, "already received");
  assert.equal(await second.$eval("#onward", (link) => link.checkVisibility() && link.search), "?id=tabs");
}

async function inTwoBrowsers({ page, argument }) {
  await screen(page, `${argument}?id=moves`, "30", "country");
  await until(page, "1 of 9");
  await chooseCheaper(page, 3);
  await page.waitForFunction(() => Object.values(localStorage).every((x) => !JSON.parse(x).unsaved.length || x.includes("ended")));
  const other = await anotherBrowser(page);
  await start(other, `${argument}?id=moves`);
  assert.equal(await seen(other), (await seen(page)).replace(/\s*Back/, ""));
  assert.doesNotMatch(await other.evaluate(() => JSON.stringify(Object.values(localStorage).map((x) => JSON.parse(x).answers))), /B\d|age/);
  await chooseCheaper(other, 4);
  await close(other, "3");
  await arrives(other, "/complete?id=moves");
  await page.bringToFront();
  await tap(page, `${question} input`);
  await until(page, "already received");
  assert.doesNotMatch(await seen(page), /Try again|Copy answers|Continue/);
  await other.goBack();
  await until(other, "Thank you");
  await pause(300);
  assert.ok(other.url().endsWith("?id=moves") && !other.url().includes("complete"), "the return address is called once");
}

async function fromAnOldTab({ page, argument }) {
  const link = `${argument}?id=stale`;
  const [welcome, old] = [await page.browser().newPage(), await page.browser().newPage()];
  await welcome.goto(link);
  await start(old, link);
  await page.bringToFront();
  await page.goto(link);
  await type(page, "40");
  await pick(page, "country");
  await until(page, "1 of 9");
  await chooseCheaper(page, 2);
  await old.bringToFront();
  await type(old, "12");
  await until(old, "3 of 9");
  await welcome.bringToFront();
  await welcome.click("#disagree");
  await until(welcome, "erases the answers");
  await tap(welcome, "#sure button");
  await old.bringToFront();
  await chooseCheaper(old, 5);
  await close(old, "6");
  await arrives(old, "/complete?id=stale");
}

async function withTypedCodes({ page, argument }) {
  const code = (own) => own.$eval("[name=respondent]", (input) => input.value);
  const enter = async (own, text) => {
    await own.goto(argument);
    await own.$eval("[name=respondent]", (input, x) => { input.value = x; }, text);
    await own.click("[name=consent]");
    await own.click("#welcome button");
  };
  await enter(page, "A17");
  await until(page, "Age?");
  const stranger = await anotherBrowser(page);
  await enter(stranger, "A17");
  await until(stranger, "check that you typed it right");
  await stranger.reload();
  const own = await code(stranger);
  await stranger.reload();
  assert.equal(await code(stranger), own);
  await start(stranger);
  await type(stranger, "12");
  await pick(stranger, "country");
  await arrives(stranger, "/out?sum=13");
  const again = await stranger.browserContext().newPage();
  await again.goto(argument);
  assert.match(await seen(again), /meant for other people[^\n]*\s*Continue\s*$/);
}

async function withAShakyFinger({ page, argument }) {
  const twice = (selector) => page.click(selector, { count: 2, delay: 60 });
  await page.goto(`${argument}?id=shaky`);
  await page.click("[name=consent]");
  await twice("#welcome button");
  await until(page, "Age?");
  assert.doesNotMatch(await seen(page), /Please/);
  await type(page, "50");
  await pick(page, "country");
  await until(page, "1 of 9");
  await chooseCheaper(page, 3);
  assert.equal(await page.evaluate(() => getComputedStyle(document.activeElement).outlineStyle), "solid");
  for (const number of [3, 2]) {
    await page.evaluate(() => history.back());
    await until(page, `${number} of 9`);
  }
  await twice("#finish button");
  assert.match(await seen(page), /3 of 9/);
  await pause(600);
  await page.click("#finish button");
  await chooseCheaper(page, 4);
  await type(page, "1");
  await tap(page, `${question} [value=yes]`);
  await tap(page, `${question} .clear`);
  await next(page);
  await arrives(page, "/complete?id=shaky");
}

async function leavingEarly({ page, argument }) {
  await page.goto(`${argument}?id=no`);
  await page.click("#disagree");
  await arrives(page, "/refused");
  await screen(page, `${argument}?id=young`, "17", "country");
  await arrives(page, "/out?sum=5");
  await screen(page, `${argument}?id=late`, "30", "town");
  await until(page, "Enough people like you");
  await screen(page, `${argument}?id=quits`, "30", "country");
  await until(page, "1 of 9");
  await chooseCheaper(page, 2);
  await page.waitForFunction(() => Object.values(localStorage).some((x) => x.includes("quits") && x.includes("about_age") && !JSON.parse(x).unsaved.length));
}

run([inTwoTabs, inTwoBrowsers, fromAnOldTab, withTypedCodes, withAShakyFinger, leavingEarly]);
