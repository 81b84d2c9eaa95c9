// How answers leave the page.

const RETRY_SECONDS = [1, 2, 4, 8, 15];
const PATIENCE_SECONDS = 20;
const EXITS = ["complete", "taken", "refused", "screened_out", "quota_full"];

function download(text, name) {
  const link = document.createElement("a");
  // Excel takes CSV for a legacy code page unless it has a byte-order mark.
  const mark = /[^\0-\x7f]/.test(text) ? "\ufeff" : "";
  link.href = URL.createObjectURL(new Blob([mark, text], { type: "text/csv" }));
  link.download = name;
  link.click();
}

// The `status` is 0 if no reply came. Our server may end the study with an `exit` and its `address`.
async function post(target, fields) {
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(), 1000 * PATIENCE_SECONDS);
  try {
    const reply = await fetch(target, { method: "POST", body: new URLSearchParams(fields), signal: stop.signal });
    const text = await reply.text();
    const address = decodeURIComponent(reply.headers.get("Pairblock-Address") || "");
    return {
      // A redirect may have dropped the answers on the way, so it confirms nothing.
      ok: reply.ok && !reply.redirected, status: reply.status, text,
      exit: reply.status === 409 && EXITS.includes(text) ? text : undefined,
      address: /^https?:\/\//i.test(address) ? address : undefined,
    };
  } catch {
    return { ok: false, status: 0, text: "" };
  } finally {
    clearTimeout(timer);
  }
}

// A fault of the network or the server may pass, but a refusal is final.
const mayPass = ({ status }) => [0, 408, 429].includes(status) || status >= 500;
const isRefusal = (reply) => reply.status >= 400 && !mayPass(reply);

async function withRetries(send, onFailure) {
  for (let attempt = 0; ; attempt++) {
    const reply = await send();
    if (!mayPass(reply) || attempt === RETRY_SECONDS.length) return reply;
    onFailure();
    await new Promise((resume) => setTimeout(resume, 1000 * RETRY_SECONDS[attempt]));
  }
}
