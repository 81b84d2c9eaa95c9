// Respondents who always prefer the lower price, in the forms that test-form.R writes.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const { run } = require("./browser.js");
const { question, seen, until, pause, tap, next, start, type } = require("./respondent.js");

const ID = "=a+b/c d\"é";
const LINKED = "=a+b/c%20d%22%C3%A9";
const press = async (page, ...keys) => { for (const key of keys) await page.keyboard.press(key); };

const answerAll = (page) => page.$$eval("fieldset[data-question]", (all) => all.forEach((one) => {
  const [, first, second] = one.querySelectorAll("tr")[1].cells;
  const buttons = one.querySelectorAll("input");
  const other = one.querySelector(".scale") ? buttons.length - 1 : 1;
  buttons[first.textContent < second.textContent ? 0 : other].click();
}));

async function byKeyboardOnOurServer({ page, argument }) {
  await page.goto(`${argument}?PROLIFIC_PID=${LINKED}`);
  assert.match(await seen(page), /<img src=x> \$\{x\}/);
  await page.focus("[name=respondent]");
  await press(page, "x", "Enter");
  assert.equal(await page.$eval("[name=respondent]", (input) => input.value), ID);
  await until(page, "Please answer this");
  await press(page, " ", "Tab", "Enter");
  for (let number = 1; number <= 7; number++) {
    await until(page, `${number} of 10`);
    if (number === 3) {
      const before = await seen(page);
      await page.reload();
      assert.equal(await seen(page), before);
    }
    const [first, second] = await page.$$eval(`${question} tr:nth-child(2) td`, (x) => x.map((y) => y.textContent));
    assert.equal(await page.$eval(`${question} img`, (image) => image.decode().then(() => image.alt)), "A cup");
    await press(page, "Tab", first < second ? " " : "ArrowDown", "Tab", ...(number > 1 ? ["Tab"] : []), "Enter");
  }
  await press(page, "Tab", "7", "Enter");
  await until(page, "a number from 18 to 99");
  await press(page, "End", "1", "Enter", "Tab", "ArrowDown", "Tab", "Tab", "Enter", "Tab");
  await page.keyboard.type("=1+1, <b>\n");
  await until(page, "Thank you");
  await page.evaluate(() => localStorage.clear());
  await page.reload();
  await start(page);
  await until(page, "already received");
}

async function withBadLinks({ page, site }) {
  await page.goto(`${site.origin}/posted.html?pid=P&block=9`);
  assert.match(await seen(page), /^Questionnaire\s+This link names a version that[^\n]*$/);
  for (const query of ["id=P", "pid={{%PROLIFIC_PID%}}", "pid=[ID]"]) {
    await page.goto(`${site.origin}/posted.html?${query}`);
    assert.match(await seen(page), /^Questionnaire\s+This link lacks your code[^\n]*$/);
  }
}

async function overABadLine({ page, site, folder }) {
  await page.goto(`${site.origin}/posted.html?block=2&pid=${LINKED}`);
  await start(page);
  await next(page);
  await answerAll(page);
  await page.reload();
  site.status = () => [503, 302][site.posts.length - 1] || 200;
  await page.click("#finish button");
  await until(page, "is trying again");
  await until(page, "have not been received. Please try again");
  assert.doesNotMatch(await seen(page), /Thank you/);
  assert.equal(await page.$eval("textarea", (box) => box.value), site.posts[0].answers);
  await Promise.all([page.waitForNavigation(), tap(page, "#retry")]);
  assert.equal(new URL(page.url()).searchParams.get("who"), ID);
  assert.deepEqual(site.posts, Array(3).fill(site.posts[0]));
  fs.writeFileSync(`${folder}/posted.csv`, site.posts[0].answers);
  fs.copyFileSync(`${folder}/posted.html`, `${folder}/wave2.html`);
  await page.goto(`${site.origin}/wave2.html?block=2&pid=${LINKED}`);
  site.status = () => 403;
  await start(page);
  await answerAll(page);
  await next(page);
  await until(page, "were not accepted");
  assert.doesNotMatch(await seen(page), /[Tt]ry again/);
}

async function screenedWithoutAServer({ page, site }) {
  await start(page, `${site.origin}/screened.html?id=young`);
  await type(page, "17");
  await until(page, "meant for other people");
  await page.reload();
  await until(page, "meant for other people");
  await start(page, `${site.origin}/screened.html?id=old`);
  await type(page, "18");
  await until(page, "Question 1.");
  await page.goto(`${site.origin}/screened.html?id=no`);
  await page.click("#disagree");
  await page.waitForFunction(() => location.search === "?refused=no");
}

async function withALatePicture({ page, site, folder }) {
  fs.rmSync(`${folder}/late.svg`, { force: true });
  await start(page, `${site.origin}/late.html?id=P`);
  await tap(page, `${question} input`);
  await until(page, "has not loaded yet");
  assert.equal(await page.$("#questions :checked"), null);
  fs.writeFileSync(`${folder}/late.svg`, '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>');
  await page.waitForFunction((x) => document.querySelector(`${x} img`).naturalWidth > 0, { polling: 50 }, question);
  await tap(page, `${question} input`);
  assert.notEqual(await page.$("#questions :checked"), null);
}

async function onASharedDevice({ page, site }) {
  await start(page, `${site.origin}/posted.html?block=1&pid=first`);
  await answerAll(page);
  await start(page, `${site.origin}/posted.html?block=1&pid=second`);
  await page.evaluate(() => history.go(-2));
  await page.waitForFunction(() => location.search.endsWith("first"), { polling: 50 });
  await until(page, "Your code");
  assert.equal(await page.$("#questions :checked"), null);
}

// The page is on other web space, and asks our server who may go on and where to return.
async function postedToOurServer({ page, site, folder }) {
  assert.doesNotMatch(fs.readFileSync(`${folder}/static.html`, "utf8"), /SECRET|data-least="/);
  await start(page, `${site.origin}/static.html?id=young&pid=7`);
  await type(page, "17");
  await until(page, "meant for other people");
  await start(page, `${site.origin}/static.html?id=old&pid=7`);
  await type(page, "18");
  await until(page, "Question 1.");
  await answerAll(page);
  await next(page);
  await page.waitForFunction(() => location.search === "?SECRET=old&pid=7", { polling: 50 });
}

async function saveAs(page, folder, id) {
  await page.$eval("[name=respondent]", (input, text) => { input.value = text; }, id);
  await start(page);
  assert.equal(await page.$("#questions :checked"), null);
  await answerAll(page);
  await next(page);
  assert.doesNotMatch(await seen(page), /Thank you/);
  const text = await page.$eval("textarea", (box) => box.value);
  const isSaved = (name) => name.startsWith(`answers-${id}`) && name.endsWith(".csv") &&
    fs.readFileSync(`${folder}/${name}`, "utf8").endsWith(text);
  for (let wait = 0; wait < 200 && !fs.readdirSync(folder).some(isSaved); wait++) await pause(50);
  assert.ok(fs.readdirSync(folder).some(isSaved), fs.readdirSync(folder).join());
}

async function fromADisk({ page, folder }) {
  await page.goto(`file://${folder}/saved.html?block=1`);
  const restart = (button) => Promise.all([page.waitForNavigation(), tap(page, button)]);
  await start(page);
  await answerAll(page);
  await page.focus("#questions :checked");
  await press(page, "Enter");
  await tap(page, "#discard");
  await restart("#sure [value=end]");
  // Chance is fixed high, which swaps the sides and reverses the order.
  await page.evaluate(() => { Math.random = () => 0.99; });
  for (const id of ["P1", "أحمد", "محمد"]) {
    await saveAs(page, folder, id);
    assert.doesNotMatch(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage])), /B1_Q/);
    assert.doesNotMatch(await seen(page), /Try again/);
    await restart("#restart");
    assert.match(await page.$eval("[name=respondent]", (input) => input.value), /^R\w{12}$/);
  }
}

function brokenWords() {
  const walker = document.createTreeWalker(document.getElementById("questions"), NodeFilter.SHOW_TEXT);
  const broken = document.documentElement.scrollWidth > innerWidth ? ["the page"] : [];
  while (walker.nextNode()) {
    for (const word of walker.currentNode.data.matchAll(/\p{L}+|\d[\d .,]*\d( €)?/gu)) {
      const range = new Range();
      range.setStart(walker.currentNode, word.index);
      range.setEnd(walker.currentNode, word.index + word[0].length);
      if (new Set(Array.from(range.getClientRects(), (box) => box.top)).size > 1) broken.push(word[0]);
    }
  }
  return broken;
}

async function withADualResponse({ page, site, folder, name }) {
  site.status = () => 200;
  await start(page, `${site.origin}/dual.html?id=D`);
  for (let done = 0; done < 6; done++) {
    await tap(page, `${question} [value="2"]`);
    await next(page);
    await until(page, "Please answer this");
    await tap(page, `${question} [value="${done % 2 ? "yes" : "no"}"]`);
    if (done === 1) await page.reload().then(() => page.screenshot({ path: `${folder}/${name}-dual.png` }));
    await next(page);
  }
  await until(page, "Thank you");
  fs.writeFileSync(`${folder}/dual.csv`, site.posts.at(-1).answers);
}

async function onAPhone({ page, site, folder, name }) {
  for (const form of ["german", "longest", "prices", "sides", "arabic"]) {
    await page.goto(`${site.origin}/${form}.html`);
    await page.click("#welcome button");
    assert.deepEqual(await page.evaluate(brokenWords), []);
    await page.screenshot({ path: `${folder}/${name}-${form}.png` });
    const lefts = await page.$$eval(`${question} input`, (all) => all.map((x) => x.getBoundingClientRect().x));
    assert.equal(lefts[0] > lefts[1], form === "arabic", `the side of the first alternative in ${form}`);
  }
}

run([byKeyboardOnOurServer, withBadLinks, overABadLine, screenedWithoutAServer, withALatePicture, onASharedDevice,
  postedToOurServer, fromADisk, withADualResponse, onAPhone]);
