// From what a respondent types to the file of their answers. Nothing here touches the page.

function tidied(text) {
  return text.replace(/\p{Cc}/gu, " ").trim();
}

// Every script's digits stand in Unicode in runs of ten, from zero.
function digitValue(digit) {
  let code = digit.codePointAt(0);
  while (/\p{Nd}/u.test(String.fromCodePoint(code - 1))) code--;
  return (digit.codePointAt(0) - code) % 10;
}

// NaN if it is no number, or could be two: "45.000" is 45 to some and 45000 to others, whatever the
// form's language. It is 45 only if that has the language's `mark`, and 45000 is not `inRange`.
function typedNumber(typed, mark, inRange = () => true) {
  const text = tidied(typed).replace(/\p{Cf}/gu, "").normalize("NFKC").replace(/\p{Nd}/gu, digitValue)
    .replace("\u2212", "-").replace("\u060c", ",");
  const grouping = text.match(/^[-+]?[1-9]\d{0,2}([.,])\d{3}$/)?.[1];
  const plain = text.replace(/[,\u066b]/, ".");
  const isClear = !grouping || (grouping === mark && !inRange(Number(plain.replace(".", ""))));
  return isClear && /^[-+]?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : NaN;
}

// A number as it can be typed again.
const shownNumber = (number, mark) => number.replace(/\.\d{3}$/, "$&0").replace(".", mark);

// The same `text` gives the same numbers from 0 to 1 in every browser.
function seededRandom(text) {
  let seed = Array.from(text).reduce((sum, letter) => Math.imul(sum ^ letter.codePointAt(0), 16777619), 1);
  return () => {
    seed = (seed + 0x9e3779b9) | 0;
    const mixed = [16, 13].reduce((bits, shift) => Math.imul(bits ^ (bits >>> shift), 0x85ebca6b), seed);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
}

// A leading apostrophe keeps a spreadsheet from running text as a formula.
function csvField(value) {
  let text = String(value);
  if (/^'*[-=+@]/.test(text) && !/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) text = `'${text}`;
  return /[",;|]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const questionNumber = (name) => name.match(/^B\d+_Q(\d+)$/)?.[1];

// Each column is ours, or else a question about the respondent.
function answerFile(state, columns, design) {
  const rows = state.pages.filter(questionNumber).map((name, at) => {
    const [answer, taken = ""] = (state.answers[name] ?? "").split(" ");
    const own = new Map(Object.entries({
      id: state.id, block: state.block, question: questionNumber(name), choice: answer, would_take: taken,
      rating: answer, shown_as: at + 1, sides_swapped: Number(state.swapped),
      seconds: (state.seconds[name] || 0).toFixed(1), pairblock_design: design,
    }));
    return columns.map((column) => own.get(column) ?? state.answers[`about_${column}`] ?? "");
  });
  return [columns, ...rows].map((row) => row.map(csvField).join(",") + "\n").join("");
}

// An id that a file name cannot hold gets a mark of its own, so that no two share a name.
function answerFileName(id) {
  const plain = Array.from(id.replace(/[^\p{L}\p{M}\p{N}_.-]/gu, "_")).slice(0, 50).join("");
  const mark = /^[\w.-]{1,50}$/.test(id) ? "" : `-${(seededRandom(id)() * 2 ** 32).toString(36)}`;
  return `answers-${plain}${mark}.csv`;
}
