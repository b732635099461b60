// Chromium, and a server of static files on the loopback address. CHROMIUM names the browser.
'use strict';

const { execFileSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs/promises');
const http = require('node:http');
const path = require('node:path');
const { chromium } = require('playwright-core');

const TYPES = { '.css': 'text/css', '.html': 'text/html', '.mjs': 'text/javascript' };

function launch() {
  const name = process.env.CHROMIUM ?? 'chromium';
  const executablePath = execFileSync('which', [name], { encoding: 'utf8' }).trim();
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/** Like the simplest hosts, it does not know the media type of WebAssembly. */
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
