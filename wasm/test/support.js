// The browsers, which CHROMIUM and FIREFOX name, and a server of static files on the loopback address.
'use strict';

const { execFileSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs/promises');
const http = require('node:http');
const path = require('node:path');
const { chromium, firefox } = require('playwright-core');

const TYPES = { '.html': 'text/html', '.js': 'text/javascript' };

const which = (name) => execFileSync('which', [name], { encoding: 'utf8' }).trim();

function launch(browser = 'chromium', downloadsPath = undefined) {
  if (browser === 'firefox') {
    // This channel drives an ordinary Firefox, by WebDriver BiDi. Playwright 1.66 sends it a
    // command that Firefox ESR 153 lacks, which is why package.json holds an earlier one.
    const executablePath = which(process.env.FIREFOX ?? 'firefox-esr');
    return firefox.launch({ executablePath, downloadsPath, channel: 'moz-firefox' });
  }
  const executablePath = which(process.env.CHROMIUM ?? 'chromium');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

async function serve(folder) {
  const server = http.createServer(async (request, response) => {
    const name = new URL(request.url, 'http://localhost').pathname.replace(/\/$/, '/index.html');
    const body = await fs.readFile(path.join(folder, name)).catch(() => undefined);
    const type = TYPES[path.extname(name)] ?? 'application/octet-stream';
    response.writeHead(body ? 200 : 404, { 'content-type': type }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  return { address: `http://127.0.0.1:${port}/`, close: () => server.close() };
}

module.exports = { launch, serve };
