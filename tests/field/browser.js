// A real browser the size of a phone, and a web space on loopback for it to visit.
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const http = require("node:http");
const path = require("node:path");
const puppeteer = require("puppeteer-core");

const onPath = (name) => execFileSync("which", [name], { encoding: "utf8" }).trim();

function launch(name, downloads) {
  const defaultViewport = { width: 360, height: 740 };
  if (name === "firefox") {
    const extraPrefsFirefox = { "browser.download.folderList": 2, "browser.download.dir": downloads };
    const executablePath = onPath("firefox-esr");
    return puppeteer.launch({ browser: "firefox", executablePath, defaultViewport, extraPrefsFirefox });
  }
  const args = ["--disable-gpu", "--disable-quic", ...(process.getuid() === 0 ? ["--no-sandbox"] : [])];
  const downloadBehavior = { policy: "allow", downloadPath: downloads };
  return puppeteer.launch({ executablePath: onPath("chromium"), defaultViewport, args, downloadBehavior });
}

// Serves `folder` with ORIGIN in its pages replaced, and answers posts with `site.status()`.
async function webSpace(folder) {
  const site = { posts: [], status: () => 200 };
  const server = http.createServer(async (request, reply) => {
    const file = path.join(folder, path.basename(request.url.split("?")[0]));
    if (request.method === "POST") {
      const body = Buffer.concat(await request.toArray()).toString();
      site.posts.push(Object.fromEntries(new URLSearchParams(body)));
      return reply.writeHead(site.status(), { Location: "/elsewhere" }).end();
    }
    const text = fs.existsSync(file) ? fs.readFileSync(file, "utf8") : "Another page";
    const types = { ".js": "text/javascript", ".svg": "image/svg+xml" };
    reply.setHeader("Content-Type", types[path.extname(file)] ?? "text/html");
    reply.end(text.replaceAll("http&#58;//ORIGIN", site.origin));
  });
  await new Promise((resume) => server.listen(0, "127.0.0.1", resume));
  server.unref();
  return Object.assign(site, { origin: `http://127.0.0.1:${server.address().port}` });
}

// Runs each of `visits` in a tab of its own, as `node script.js BROWSER FOLDER [ARGUMENT]`.
async function run(visits) {
  const [name, folder, argument] = process.argv.slice(2);
  const [browser, site] = [await launch(name, folder), await webSpace(folder)];
  try {
    for (const visit of visits) {
      const page = await browser.newPage();
      await visit({ page, site, folder, name, argument });
    }
  } finally {
    await browser.close();
  }
}

module.exports = { run };
