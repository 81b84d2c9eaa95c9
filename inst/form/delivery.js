const RETRY_SECONDS = [1, 2, 4, 8, 15];
const PATIENCE_SECONDS = 20;

// A leading apostrophe keeps a spreadsheet from running text as a formula.
function csvField(value) {
  let text = String(value);
  if (/^'*[-=+@]/.test(text) && !/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text)) text = `'${text}`;
  return /[",;|]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function download(text, id) {
  const link = document.createElement("a");
  // Excel takes CSV for a legacy code page unless it has a byte-order mark.
  const mark = /[^\0-\x7f]/.test(text) ? "\ufeff" : "";
  link.href = URL.createObjectURL(new Blob([mark, text], { type: "text/csv" }));
  link.download = `answers-${id.replace(/[^\w.-]/g, "_").slice(0, 80)}.csv`;
  link.click();
}

// The `status` is 0 if no reply came.
async function post(address, fields) {
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(), 1000 * PATIENCE_SECONDS);
  try {
    const body = new URLSearchParams(fields);
    const reply = await fetch(address, { method: "POST", body, signal: stop.signal });
    // A redirect may have dropped the answers on the way, so it confirms nothing.
    return { ok: reply.ok && !reply.redirected, status: reply.status, text: await reply.text() };
  } catch {
    return { ok: false, status: 0, text: "" };
  } finally {
    clearTimeout(timer);
  }
}

// A refusal is final, but a fault of the network or the server may pass.
async function postWithRetries(address, fields, onFailure) {
  for (let attempt = 0; ; attempt++) {
    const reply = await post(address, fields);
    const mayPass = [0, 408, 429].includes(reply.status) || reply.status >= 500;
    if (!mayPass || attempt === RETRY_SECONDS.length) return reply;
    onFailure();
    await new Promise((resume) => setTimeout(resume, 1000 * RETRY_SECONDS[attempt]));
  }
}
