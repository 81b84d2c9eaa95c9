// The form's parts that need no browser: `node machine.js FOLDER`, with the folder of its scripts.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const { test } = require("node:test");

const source = ["machine", "answers"].map((name) => fs.readFileSync(`${process.argv[2]}/${name}.js`, "utf8"));
const names = "WELCOME, TRANSITIONS, advance, closingWord, typedNumber, seededRandom, answerFile, answerFileName";
const { WELCOME, TRANSITIONS, advance, closingWord, typedNumber, seededRandom, answerFile, answerFileName } =
  new Function(`${source.join("\n")}; return { ${names} };`)();

const after = (state, ...events) => events.reduce((own, event) => advance(own, ...event), state);
const admission = { id: "P", block: "2", pages: ["B2_Q2", "B2_Q1", "about_age"], swapped: true };
const answer = (name, value) => ["answered", { name, value, time: 5 }];
const started = after(WELCOME, ["named", { key: "k" }], ["admitted", admission]);

test("no run of events goes back a phase, or changes answers that were sent", () => {
  const phases = Object.keys(TRANSITIONS);
  const events = [
    ["identified", { id: "P" }], ["admitted", { ...admission, stored: { B2_Q1: "1" } }], answer("B2_Q1", "2"),
    ["saved", { name: "B2_Q1", value: "2" }], ["timed", { name: "B2_Q1", seconds: 1 }], ["turned", { page: 1 }],
    ["finished"], ["noticed", { notice: "failed" }], ["left", { exit: "complete" }], ["left", { exit: "refused" }],
  ];
  const explore = (state, depth) => events.forEach((event) => {
    const next = advance(state, ...event);
    assert.ok(phases.indexOf(next.phase) >= phases.indexOf(state.phase));
    if (state.phase === "sending" && next.phase === "sending") assert.deepEqual([next.answers, next.seconds], [state.answers, state.seconds]);
    if (next.phase === "ended") assert.deepEqual([next.answers, next.key], [{}, undefined]);
    if (state.phase === "ended") assert.equal(next.exit, state.exit);
    if (depth > 1) explore(next, depth - 1);
  });
  explore(WELCOME, 5);
});

test("an answer stays unsaved until that very answer is confirmed", () => {
  const changed = after(started, answer("B2_Q2", "1"), answer("B2_Q2", "2"), ["saved", { name: "B2_Q2", value: "1" }]);
  assert.deepEqual([changed.unsaved, changed.given], [["B2_Q2"], { B2_Q2: 6 }]);
  assert.deepEqual(advance(changed, "saved", { name: "B2_Q2", value: "2" }).unsaved, []);
});

test("another tab's answers are taken up, and do not replace newer ones", () => {
  const again = { ...admission, key: "other", stored: { B2_Q2: "1", B2_Q1: "1" } };
  const { answers, page, key } = after(started, answer("B2_Q2", "2"), ["admitted", again]);
  assert.deepEqual({ answers, page, key }, { answers: { B2_Q2: "2", B2_Q1: "1" }, page: 2, key: "k" });
});

test("what another browser answered is closed, and so is the screening once it is passed", () => {
  const again = ["admitted", { ...admission, closed: ["B2_Q2"] }];
  const { answers, unsaved } = after(started, answer("B2_Q2", "2"), again, answer("B2_Q2", "1"), answer("about_area", "x"));
  assert.deepEqual([answers, unsaved], [{}, []]);
});

test("whoever finishes second is told so", () => {
  const done = ["left", { exit: "complete" }];
  assert.equal(closingWord(after(started, ["finished"], done)), "thanks");
  assert.equal(closingWord(after(started, ["finished"], done, ["finished"])), "taken");
});

test("numbers are read in any script, and never in the wrong one of two ways", () => {
  const read = { "2,5": 2.5, " 2.5 ": 2.5, "٤٢": 42, "۲٫۵": 2.5, "४२": 42, "１２": 12, "−3": -3, "1.5000": 1.5, "0,125": 0.125 };
  for (const [text, number] of Object.entries(read)) assert.equal(typedNumber(text, "."), number, text);
  for (const text of ["1,500", "45.000", "1 500", "1,2,3", "1.5,2", "2 cups", "1e3", ""]) assert.ok(isNaN(typedNumber(text, ".")), text);
  assert.deepEqual(["1,500", "1.500"].map((text) => typedNumber(text, ",", (x) => x < 99)), [1.5, NaN]);
});

test("ids that follow one another get unrelated orders", () => {
  const cells = Array(16).fill(0);
  const quarter = (id) => Math.floor(4 * seededRandom(`key${id}`)());
  for (let id = 0; id < 8000; id += 2) cells[4 * quarter(id) + quarter(id + 1)]++;
  assert.ok(cells.every((count) => Math.abs(count - 250) < 60), cells.join());
});

test("the file is in the order shown, and each id has a name of its own", () => {
  const state = after(started, answer("B2_Q2", "1"), answer("B2_Q1", "2"), answer("about_age", "=7"));
  const columns = ["id", "question", "choice", "shown_as", "age", "pairblock_design"];
  assert.equal(answerFile(state, columns, "d1"), `${columns}\nP,2,1,1,'=7,d1\nP,1,2,2,'=7,d1\n`);
  const ids = ["أحمد", "محمد", "a/b", "a+b", "a_b", "x".repeat(90), "x".repeat(91)];
  assert.equal(new Set(ids.map(answerFileName)).size, ids.length);
});
