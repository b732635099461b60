// Uses the page in headless Chromium. SCREENSHOTS names a folder for pictures of it.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { after, before, test } = require('node:test');
const ctxcomp = require('ctxcomp');
const { MIB, ROOT, noise, prose } = require('../../node/test/support.js');
const { launch, serve } = require('./support.js');

let browser, site;
before(async () => {
  [browser, site] = await Promise.all([launch(), serve(path.join(ROOT, 'wasm'))]);
});
after(async () => {
  await browser.close();
  site.close();
});

/** Opens the page. The test fails if the page throws, or asks anything of another site. */
async function visit(context, { missing = undefined } = {}) {
  const page = await browser.newPage();
  const faults = [];
  page.setDefaultTimeout(120_000);
  if (missing) await page.context().route(missing, (route) => route.fulfill({ status: 404 }));
  else page.on('pageerror', (error) => faults.push(error));
  page.on(
    'request',
    (request) => request.url().includes(site.address) || faults.push(request.url()),
  );
  context.after(() => page.close().then(() => assert.deepEqual(faults, [])));
  await page.goto(`${site.address}page/`);
  return page;
}

const pick = (page, name, buffer) => page.setInputFiles('#file', { name, mimeType: 'a/b', buffer });

async function finish(page, action) {
  await page.getByRole('button', { name: action, exact: true }).click();
  await page.locator('#status', { hasText: 'Done.' }).waitFor();
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('#download')]);
  return [download.suggestedFilename(), fs.readFileSync(await download.path())];
}

async function photograph(page, name) {
  if (!process.env.SCREENSHOTS) return;
  await page.screenshot({
    path: path.join(process.env.SCREENSHOTS, `${name}.png`),
    fullPage: true,
  });
}

test('a file is compressed as the addon does it, and decompressed again', async (context) => {
  const page = await visit(context);
  const content = fs.readFileSync(path.join(ROOT, 'docs', 'node.md'));
  await pick(page, 'notes.txt', content);
  await page.selectOption('#model', 'max');
  const names = ctxcomp.models().map(({ name }) => name);
  assert.deepEqual(await page.locator('#model option').allTextContents(), names);
  const frame = ctxcomp.compressSync(content, { model: 'max' });
  assert.deepEqual(await finish(page, 'Compress'), ['notes.txt.ctx', frame]);
  assert.equal(await page.textContent('#compressed'), `${frame.length.toLocaleString('en')} bytes`);

  await photograph(page, 'light');
  await page.emulateMedia({ colorScheme: 'dark' });
  await photograph(page, 'dark');

  await pick(page, 'notes.txt.ctx', frame);
  assert.ok(await page.isHidden('#result'));
  assert.deepEqual(await finish(page, 'Decompress'), ['notes.txt', content]);
});

test('the chart shows which part is dear, and the keyboard moves through it', async (context) => {
  const page = await visit(context);
  const content = Buffer.concat([prose(6000), noise(1200), prose(4800, 2)]);
  await pick(page, 'mixed', content);
  await finish(page, 'Compress');
  const titles = await page.$$eval('#bars div', (bars) => bars.map((bar) => bar.title));
  const bits = ctxcomp.scoreBytes(content).subarray(6500, 6600);
  const mean = bits.reduce((sum, cost) => sum + cost) / 100;
  assert.ok(mean > 7);
  assert.equal(titles[65], `From byte 6,500: ${mean.toFixed(2)} bits a byte`);
  await page.locator('#bars div').nth(9).click();
  await page.press('#position', 'ArrowRight');
  assert.equal(await page.textContent('#excerpt'), `${content.subarray(1000, 2200)}`);
});

test('the name and the content of a dropped file stay text, on a narrow screen', async (context) => {
  const page = await visit(context);
  await page.setViewportSize({ width: 340, height: 700 });
  const name = `<img src=x onerror="document.title=1">&amp;${'long'.repeat(20)}`;
  const content = '</pre><script>document.title = 1</script><b>&lt; żółw 🐢\n'.repeat(5);
  const dataTransfer = await page.evaluateHandle(
    ([name, content]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([content, '\u202e\x1b', Uint8Array.of(0xff)], `${name}\u202e`));
      return transfer;
    },
    [name, content],
  );
  await page.dispatchEvent('#drop', 'drop', { dataTransfer });
  await finish(page, 'Compress');
  assert.equal(await page.textContent('#name'), `${name}·`);
  assert.equal(await page.textContent('#excerpt'), `${content}···`);
  assert.equal(await page.locator('main :is(img, script, b)').count(), 0);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 340);
  await photograph(page, 'narrow');
});

test('progress shows inside a block, and a cancelled job leaves the page usable', async (context) => {
  const page = await visit(context);
  await pick(page, 'long.txt', prose(16 * MIB));
  await page.selectOption('#model', 'max');
  await page.click('#compress');
  const progress = await page.waitForFunction(() => document.querySelector('progress').value);
  assert.ok((await progress.jsonValue()) < 1 / 16);
  await photograph(page, 'running');
  const [worker] = page.workers();
  await Promise.all([new Promise((resolve) => worker.on('close', resolve)), page.click('#cancel')]);
  assert.equal(await page.textContent('#status'), 'Cancelled.');
  assert.ok(await page.isHidden('#result'));

  await pick(page, 'empty', Buffer.alloc(0));
  const frame = ctxcomp.compressSync('', { model: 'max' });
  assert.deepEqual(await finish(page, 'Compress'), ['empty.ctx', frame]);
});

test('a foreign or truncated file gets its cause, and no download', async (context) => {
  const page = await visit(context);
  for (const file of [prose(100), ctxcomp.compressSync(prose(5000)).subarray(0, -9)]) {
    const { message } = await ctxcomp.decompress(file).catch((error) => error);
    await pick(page, 'bad.ctx', file);
    await page.click('#decompress');
    await page.getByRole('alert').filter({ hasText: message }).waitFor();
    assert.ok(await page.isHidden('#download'));
  }
  await photograph(page, 'error');
});

test('a site without the module says so', async (context) => {
  const page = await visit(context, { missing: '**/*.wasm' });
  await page
    .getByRole('alert')
    .filter({ hasText: /ctxcomp\.wasm.*404/ })
    .waitFor();
});
