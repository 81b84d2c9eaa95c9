// What a respondent sees and does on a page of the form.
const question = "fieldset:not([hidden])";
const seen = (page) => page.evaluate(() => document.body.innerText);
const until = (page, text) => page.waitForFunction(
  (x) => document.body?.innerText.includes(x), { polling: 30, timeout: 40000 }, text,
);
const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));

// A single tap, after the time within which it would be the second of two.
async function tap(page, selector) {
  await page.keyboard.press("Shift");
  await page.click(selector);
}

const next = (page) => tap(page, "#finish button");

async function start(page, link) {
  await page.bringToFront();
  if (link) await page.goto(link);
  if (await page.$("[name=consent]")) await page.click("[name=consent]");
  await page.click("#welcome button");
  await page.waitForFunction(() => document.body.className !== "waiting", { polling: 30 });
}

async function type(page, text) {
  await page.$eval(`${question} input`, (input) => { input.focus(); input.select(); });
  await page.keyboard.type(text);
  await next(page);
}

async function pick(page, value) {
  await tap(page, `${question} [value="${value}"]`);
  await next(page);
}

// Taps the column with the lower price, which is in the first row.
async function chooseCheaper(page, count = 1) {
  for (let done = 0; done < count; done++) {
    const [first, second] = await page.$$eval(`${question} tr:nth-child(2) td`, (x) => x.map((y) => y.textContent));
    await tap(page, `${question} tr:nth-child(2) td:nth-of-type(${first < second ? 1 : 2})`);
    await next(page);
  }
}

const anotherBrowser = async (page) => (await page.browser().createBrowserContext()).newPage();

module.exports = { question, seen, until, pause, tap, next, start, type, pick, chooseCheaper, anotherBrowser };
