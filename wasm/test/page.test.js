// Uses a copy of ctxcomp.html from disk, in each browser or in those that BROWSERS lists.
// SCREENSHOTS names a folder for pictures of it.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { after, before, describe, test } = require('node:test');
const { setTimeout } = require('node:timers/promises');
const { pathToFileURL } = require('node:url');
const ctxcomp = require('ctxcomp');
const { MIB, QUICK, noise, prose, tar, temporaryFolder } = require('../../node/test/support.js');
const { launch } = require('./support.js');

const PATIENCE_MS = 120_000;

const text = prose(5000);
const frame = ctxcomp.compressSync(text, QUICK);

const downloads = fs.mkdtempSync(path.join(os.tmpdir(), 'ctxcomp-'));
after(() => fs.rmSync(downloads, { recursive: true }));

/** Playwright does not report Firefox's downloads, so this waits for one to appear, and removes it. */
async function takeDownload() {
  for (const end = Date.now() + PATIENCE_MS; Date.now() < end; await setTimeout(100)) {
    const [name, ...others] = fs.readdirSync(downloads);
    if (!name || others.length > 0 || name.endsWith('.part')) continue;
    const bytes = fs.readFileSync(path.join(downloads, name));
    if (bytes.length === 0) continue;
    fs.rmSync(path.join(downloads, name));
    return [name, bytes];
  }
  throw new Error('nothing was downloaded');
}

/** Opens the page, which lies alone in a folder. The test fails if it throws, or makes a request. */
async function visit(context, browser) {
  const [page, folder, faults] = [await browser.newPage(), temporaryFolder(context), []];
  const write = (name, bytes) => {
    fs.writeFileSync(path.join(folder, name), bytes);
    return path.join(folder, name);
  };
  const html = fs.readFileSync(require.resolve('ctxcomp/ctxcomp.html'));
  const address = pathToFileURL(write('ctxcomp.html', html)).href;
  page.setDefaultTimeout(PATIENCE_MS);
  page.on('pageerror', (error) => faults.push(error));
  page.on('request', (request) => /^(file|blob|data):/.test(request.url()) || faults.push(request));
  context.after(() => page.close().then(() => assert.deepEqual(faults, [])));
  await page.goto(address);

  /** Writes files, by their names, and chooses them. */
  const pick = (files, field = page.locator('#file')) =>
    field.setInputFiles(Object.entries(files).map(([name, bytes]) => write(name, bytes)));
  const cards = page.locator('article');
  /** Presses a button, waits for all work to end, and gives the newest card. */
  async function press(name) {
    await page.getByRole('button', { name, exact: true }).first().click();
    await settled();
    return cards.first();
  }
  const settled = () => page.locator('.running:visible').first().waitFor({ state: 'detached' });
  async function save(control) {
    if (browser.browserType().name() === 'firefox') return control.click().then(takeDownload);
    const [download] = await Promise.all([page.waitForEvent('download'), control.click()]);
    return [download.suggestedFilename(), fs.readFileSync(await download.path())];
  }
  async function photograph(name) {
    const file = `${browser.browserType().name()}-${name}.png`;
    if (!process.env.SCREENSHOTS) return;
    await page.screenshot({
      path: path.join(process.env.SCREENSHOTS, file),
      fullPage: true,
      caret: 'initial',
    });
  }
  return { page, cards, folder, write, pick, press, settled, save, photograph };
}

const TESTS = {
  async 'each result has its model, saving and time, and the bytes of the addon'(user) {
    await user.pick({ 'notes.txt': text });
    for (const model of ['fast', 'turbo']) {
      await user.page.selectOption('#model', model);
      const card = await user.press('Compress');
      const expected = ctxcomp.compressSync(text, { model });
      assert.deepEqual(await user.save(card.locator('a')), ['notes.txt.ctx', expected]);
      const [shown, , , saving, time] = await card.locator('dd').allTextContents();
      assert.deepEqual([shown, saving], [model, `${(100 - expected.length / 50).toFixed(1)}%`]);
      assert.match(time, /^[\d.]+ s$/);
    }
    const earlier = user.cards.nth(1);
    await earlier.getByRole('button', { name: 'Show where the bits go' }).click();
    assert.match(await earlier.locator('.scope').textContent(), /that fast spends/);
    await user.photograph('results');

    const usual = await user.page.locator('optgroup').first().locator('option').allTextContents();
    assert.match(usual.join('\n'), /^balanced: .+\nfast: .+\nmax: .+\nturbo: .+$/);
    assert.equal(await user.page.locator('option').count(), ctxcomp.models().length);
  },

  async 'several files get a result or a cause each, and A.CTX is like a.ctx'(user) {
    const cut = frame.subarray(0, -9);
    await user.pick({ 'A.CTX': frame, 'b.ctx': frame, 'foreign.ctx': text, 'cut.ctx': cut });
    assert.equal(await user.page.getAttribute('#decompress', 'class'), 'primary');
    await user.press('Decompress');
    const card = (name) => user.cards.filter({ has: user.page.getByRole('heading', { name }) });
    assert.deepEqual(await user.save(card('A.CTX').locator('a')), ['A', text]);
    assert.deepEqual(await user.save(card('b.ctx').locator('a')), ['b', text]);
    for (const [name, bytes] of Object.entries({ 'foreign.ctx': text, 'cut.ctx': cut })) {
      const { message } = await ctxcomp.membersAsync(bytes).catch((error) => error);
      assert.ok((await card(name).locator('.error').textContent()).includes(message), name);
    }
    assert.equal(await user.page.locator('a').count(), 2);
  },

  async 'the members of an archive are listed, found and saved'(user) {
    const many = Array.from({ length: 300 }, (_, at) => ({ name: `a/${at}`, content: prose(at) }));
    const last = [
      { name: 'b/', type: '5' },
      { name: 'b/<b>notes.txt', content: text },
    ];
    const content = tar([...many, ...last]);
    await user.pick({ 'all.tar.ctx': ctxcomp.compressSync(content, { model: 'turbo:index=on' }) });
    const card = await user.press('Decompress');
    assert.match(await card.locator('.count').textContent(), /^Showing 200 of 302\./);
    const button = (name) => card.getByRole('button', { name, exact: true });
    assert.deepEqual(await user.save(button('Save a/77')), ['77', prose(77)]);
    await card.getByRole('searchbox').fill('B/');
    assert.deepEqual((await user.save(button('Save b/<b>notes.txt')))[1], text);
    assert.deepEqual(await user.save(button('Save as tar b/')), ['b.tar', tar(last)]);
    await user.press('Decompress the whole tar');
    assert.deepEqual(await user.save(card.locator('a')), ['all.tar', content]);
    await user.photograph('members');
  },

  async 'it asks for a reference or a dictionary, and again after a wrong one'(user) {
    const dictionary = ctxcomp.Dictionary.train([prose(3000, 2)], QUICK).toBytes();
    for (const [need, other] of Object.entries({ reference: text.subarray(9), dictionary })) {
      await user.pick({ 'a.ctx': ctxcomp.compressSync(text, { ...QUICK, [need]: other }) });
      const card = await user.press('Decompress');
      const question = need === 'reference' ? /earlier version/ : /dictionary/;
      await user.pick({ wrong: noise(100) }, card.getByLabel(question));
      await card.getByText(/Could not decompress it/).waitFor();
      assert.ok(await card.getByLabel(question).isVisible());
      await user.photograph(need);
      await user.pick({ right: other }, card.getByLabel(question));
      assert.deepEqual(await user.save(card.locator('a')), ['a', text]);
    }
  },

  async 'an archive that is a patch is listed at once, and asks before it is decoded'(user) {
    const content = tar([{ name: 'notes', content: text }]);
    const patch = ctxcomp.compressSync(content, { model: 'fast:index=on', reference: text });
    await user.pick({ 'a.tar.ctx': patch });
    await user.press('Decompress');
    const card = await user.press('Decompress the whole tar');
    await user.pick({ old: text }, card.getByLabel(/earlier version/));
    assert.deepEqual(await user.save(card.locator('a')), ['a.tar', content]);
  },

  async 'parity mends a damaged file'(user) {
    const damaged = ctxcomp.addParity(frame, { percent: 50 }).fill(0, 200, 204);
    await user.pick({ 'a.ctx': damaged });
    const card = await user.press('Decompress');
    assert.match(await card.locator('.status').textContent(), /damaged/);
    assert.deepEqual(await user.save(card.locator('a')), ['a', text]);
  },

  async 'a file that has changed or gone since it was chosen gets its cause'(user) {
    await user.pick({ changed: text, gone: text });
    await user.page.getByText('10,000 bytes').waitFor();
    user.write('changed', prose(6000, 2));
    fs.rmSync(path.join(user.folder, 'gone'));
    for (const action of ['Compress', 'Decompress']) await user.press(action);
    const causes = await user.cards.locator('.error').allTextContents();
    // A browser may read the new content, which is no .ctx file.
    const [, , ...ofCompressing] = causes;
    for (const cause of [causes[0], ...ofCompressing]) assert.match(cause, /changed or moved/);
    assert.equal(await user.page.locator('a').count(), 0);
  },

  async 'a dropped folder gets its cause'(user) {
    if (user.page.context().browser().browserType().name() === 'chromium') {
      const session = await user.page.context().newCDPSession(user.page);
      const data = {
        items: [],
        files: [user.folder, user.write('a', text)],
        dragOperationsMask: 1,
      };
      for (const type of ['dragEnter', 'dragOver', 'drop']) {
        await session.send('Input.dispatchDragEvent', { type, x: 50, y: 50, data });
      }
    } else {
      // Firefox's protocol cannot drag from outside, so this event has what such a drop has.
      await user.page.evaluate(() => {
        const items = [true, false].map((isDirectory) => ({
          kind: 'file',
          getAsFile: () => new File([], isDirectory ? 'folder' : 'a'),
          webkitGetAsEntry: () => ({ isDirectory }),
        }));
        document.dispatchEvent(Object.assign(new Event('drop'), { dataTransfer: { items } }));
      });
    }
    await user.page.getByText(/is a folder/).waitFor();
    assert.equal(await user.page.textContent('#name'), 'a');
  },

  async 'a bar shows all of its stretch, and the keyboard reads each value'(user) {
    const content = Buffer.concat([prose(120_000), noise(24_000), prose(96_000, 2)]);
    await user.pick({ mixed: content });
    await user.page.selectOption('#model', 'fast');
    await user.press('Compress');
    const card = await user.press('Show where the bits go');
    const excerpt = () => card.locator('.excerpt').textContent();
    await card.locator('.bars div').nth(59).click();
    assert.equal(await excerpt(), `${content.subarray(118_000, 120_000)}`);

    await user.page.keyboard.press('ArrowRight');
    const digits = (await excerpt()).replace(/^\w+ +|\s/gm, '');
    assert.equal(digits, content.toString('hex', 120_000, 122_000));
    const bits = ctxcomp.scoreBytes(content, QUICK).subarray(120_000, 122_000);
    const mean = bits.reduce((sum, cost) => sum + cost) / bits.length;
    const value = `Bytes 120,000 to 122,000: ${mean.toFixed(2)} bits a byte`;
    assert.equal(await card.locator('.shown').textContent(), value);
    assert.equal(await user.page.evaluate(() => document.activeElement.ariaValueText), value);
    await user.photograph('hex');
  },

  async 'the name and the content of a file stay text, on a narrow screen'({ page, ...user }) {
    await page.setViewportSize({ width: 340, height: 700 });
    const name = `<img src=x onerror="document.title=1">&amp;${'long'.repeat(20)}`;
    const line = '</pre><script>document.title = 1</script><b>&lt; żółw 🐢\n';
    await user.pick({ [`${name}\u202e`]: `\u202e${line.repeat(200)}` });
    await page.selectOption('#model', 'fast');
    await user.press('Compress');
    const card = await user.press('Show where the bits go');
    assert.equal(await card.locator('h2').textContent(), `${name}·`);
    assert.ok((await card.locator('.excerpt').textContent()).startsWith(`·${line}`));
    assert.equal(await page.locator('main :is(img, script, b)').count(), 0);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= 340));
    await user.photograph('narrow');
  },

  async 'progress shows inside a block, and the next job follows a cancelled one'(user) {
    await user.pick({ long: prose(16 * MIB), empty: '' });
    await user.page.click('#compress');
    const [empty, long] = [user.cards.nth(0), user.cards.nth(1)];
    await long.locator('.done', { hasText: /^[1-5]%$/ }).waitFor();
    await long.getByRole('button', { name: 'Cancel' }).press('Enter');
    await user.settled();
    assert.equal(await long.locator('.status').textContent(), 'Cancelled.');
    assert.ok(await long.evaluate((card) => card === document.activeElement));
    assert.deepEqual(await user.save(empty.locator('a')), ['empty.ctx', ctxcomp.compressSync('')]);
  },
};

for (const name of process.env.BROWSERS?.split(' ') ?? ['chromium', 'firefox']) {
  describe(name, () => {
    let browser;
    before(async () => void (browser = await launch(name, downloads)));
    after(() => browser.close());
    for (const [title, steps] of Object.entries(TESTS)) {
      test(title, async (context) => steps(await visit(context, browser)));
    }
  });
}
