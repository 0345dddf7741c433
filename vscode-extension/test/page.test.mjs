// The page that `graph --format html` writes, in Chromium. It runs the server that scripts/vsix has packed.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { after, before, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { waitForSpots } from './canvas.mjs';
import { corpus, launchBrowser, needsCorpus, ROOT } from './harness.mjs';
import { HOSTILE, HOUSE, MARKDOWN, MARKUP, PARTED } from './models.mjs';

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'ifc-plumb-'));
let browser;
before(async () => (browser = await launchBrowser()));
after(async () => {
  await browser?.close();
  fs.rmSync(folder, { recursive: true });
});

/** Fails if the page throws, breaks its content security policy or asks for anything. */
async function viewing(models, look, options = {}) {
  const files = Object.entries(models).map(([name, text]) => (fs.writeFileSync(path.join(folder, name), text), name));
  execFileSync(path.join(ROOT, 'vscode-extension/server/ifc-plumb'), ['graph', ...files, '--format', 'html', '--output', 'view.html'], { cwd: folder });
  const page = await browser.newPage({ viewport: { width: 1200, height: 800 }, ...options });
  const troubles = [];
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (message) => message.type() === 'error' && troubles.push(message.text()));
  page.on('request', (request) => request.isNavigationRequest() || troubles.push(request.url()));
  await page.goto(pathToFileURL(path.join(folder, 'view.html')).href);
  await look({ page, canvas: page.locator('#drawing'), panel: page.locator('#panel') });
  assert.deepEqual(troubles, []);
  await page.close();
}

const house = (look, options) => viewing({ 'house.ifc': HOUSE }, look, options);

test('a click on the failing shower gives its verdict and its chart, in both layouts', () =>
  house(async ({ page, canvas, panel }) => {
    for (const layout of ['3D', 'Schematic']) {
      await page.getByText(layout, { exact: true }).click();
      await waitForSpots(canvas, 'pass', 4);
      const [shower] = await waitForSpots(canvas, 'error', 1);
      await canvas.click({ position: shower });
      await panel.getByText('Fails: 0.66 m of head, needs 1.00 m').waitFor();
      await panel.getByRole('img', { name: 'Head falls from 1.20 m to 0.66 m' }).waitFor();
      await panel.getByText(/^0\.54 m is lost, the most \(0\.\d\d m\) in /).waitFor();
      assert.equal(await panel.locator('.stage').count(), 15);
      await page.keyboard.press('Escape');
      await panel.getByText('1 network, 36 elements').waitFor();
    }
  }));

test('a break is the first entry, is marked in the drawing, and leads to its pipe', () =>
  viewing({ 'parted.ifc': PARTED }, async ({ page, canvas, panel }) => {
    assert.equal(await panel.locator('.rule .code').first().textContent(), 'unsupplied-terminal');
    await page.getByText('break', { exact: true }).waitFor();
    await waitForSpots(canvas, 'error', 1);
    await panel.getByText(/the network breaks between .* 400 mm apart/).click();
    await panel.getByRole('heading', { name: 'pipe #56' }).waitFor();
  }));

test('Reduce straightens the runs, and lists the elements of one along the flow', () =>
  house(async ({ page, canvas, panel }) => {
    for (const layout of ['3D', 'Schematic']) {
      await page.getByText(layout, { exact: true }).click();
      await waitForSpots(canvas, 'pass', 4);
      const drawn = () => page.evaluate(() => new Promise(requestAnimationFrame)).then(() => canvas.screenshot());
      const whole = await drawn();
      await page.getByText('Reduce', { exact: true }).click();
      assert.notDeepEqual(await drawn(), whole);
      await page.locator('#search').fill('#268');
      await page.keyboard.press('Enter');
      const rows = panel.locator('section', { hasText: 'In a run of 3 elements' }).getByRole('button');
      await rows.first().waitFor();
      assert.deepEqual((await rows.allTextContents()).map((text) => /#(\d+) \S{22}$/.exec(text)?.[1]), ['251', '268', '283']);
      await page.keyboard.press('r');
      await panel.getByRole('heading', { name: 'In a run' }).waitFor({ state: 'detached' });
      await page.keyboard.press('Escape');
    }
  }));

test('the wheel zooms about the pointer, a drag turns, and F fits again', () =>
  house(async ({ page, canvas }) => {
    const [shower] = await waitForSpots(canvas, 'error', 1);
    await canvas.hover({ position: shower });
    await page.mouse.wheel(0, -1500);
    await waitForSpots(canvas, 'pass', 0);
    const [zoomed] = await waitForSpots(canvas, 'error', 1);
    assert.ok(Math.hypot(zoomed.x - shower.x, zoomed.y - shower.y) < 30);
    await page.keyboard.press('f');
    const fitted = await waitForSpots(canvas, 'pass', 4);
    await page.mouse.down();
    await page.mouse.move(shower.x - 40, shower.y + 40);
    await page.mouse.up();
    await page.keyboard.press('f');
    await page.evaluate(() => new Promise(requestAnimationFrame));
    assert.notDeepEqual(await waitForSpots(canvas, 'pass', 4), fitted);
  }));

test('the keyboard walks the network and the findings, and searches', () =>
  house(async ({ page, panel }) => {
    const steps = [['ArrowRight', 'tank #41'], ['ArrowRight', 'pipe #'], ['ArrowLeft', 'tank #41'], ['n', 'shower #361'], ['n', 'pipe #587'], ['p', 'shower #361']];
    for (const [key, heading] of steps) {
      await page.keyboard.press(key);
      await panel.locator('h2', { hasText: heading }).waitFor();
    }
    await page.keyboard.type('/kitchen');
    await panel.getByText('1 element found').waitFor();
    await page.keyboard.press('Enter');
    await panel.getByText('Passes: 3.98 m of head').waitFor();
  }));

test('a storey filter leaves the terminals of that storey, and heads colour the pipes', () =>
  house(async ({ page, canvas }) => {
    await page.getByLabel('Storey').selectOption({ label: 'Ground floor' });
    await waitForSpots(canvas, 'error', 0);
    await waitForSpots(canvas, 'pass', 2);
    await page.getByLabel('Colour by').selectOption('head');
    await page.locator('#legend').getByText(/head, 0\.\d\d m to \d\.\d\d m/).waitFor();
  }));

test('each model offers the colours of its own disciplines', () =>
  viewing({ 'house.ifc': HOUSE, 'air.ifc': fs.readFileSync(path.join(ROOT, 'examples/ventilation.ifc')) }, async ({ page }) => {
    const colour = page.getByLabel('Colour by');
    assert.deepEqual(await colour.locator('option').allTextContents(), ['By finding', 'By head', 'By system', 'By network']);
    await page.getByLabel('Model').selectOption('air.ifc');
    assert.deepEqual(await colour.locator('option').allTextContents(), ['By finding', 'By air pressure drop', 'By system', 'By network']);
    await colour.selectOption('air');
    await page.locator('#legend').getByText(/pressure drop, [\d.]+ Pa to [\d.]+ Pa/).waitFor();
  }));

test('the page follows a dark or a high-contrast system', async () => {
  const papers = new Set();
  for (const options of [{}, { colorScheme: 'dark' }, { colorScheme: 'dark', contrast: 'more' }]) {
    await house(async ({ canvas }) => {
      await waitForSpots(canvas, 'error', 1);
      papers.add(await canvas.evaluate((element) => element.getContext('2d').getImageData(0, 0, 1, 1).data.join()));
    }, options);
  }
  assert.equal(papers.size, 3);
});

test('names that are markup stay text', () =>
  viewing({ 'hostile.ifc': HOSTILE }, async ({ page, canvas, panel }) => {
    const [shower] = await waitForSpots(canvas, 'error', 1);
    await canvas.hover({ position: shower });
    await page.locator('#tooltip').getByText(`${MARKUP} ${MARKDOWN}`).waitFor();
    await canvas.click({ position: shower });
    await panel.getByText(`${MARKUP} ${MARKDOWN}`).waitFor();
    await panel.getByText('<b>storey</b> · <!--<i>system</i>').waitFor();
    assert.deepEqual([await page.title(), await page.locator('img, a').count(), await page.locator('script').count()], ['hostile.ifc', 0, 2]);
  }));

test('one page holds several models, and says so of one with no services', () =>
  viewing({ 'empty.ifc': HOUSE.replace(/^#[^]*\n(?=ENDSEC)/m, ''), 'house.ifc': HOUSE }, async ({ page, canvas }) => {
    await page.getByText('empty.ifc has no pipes').waitFor();
    await page.getByLabel('Model').selectOption('house.ifc');
    await waitForSpots(canvas, 'error', 1);
  }));

test('every real export with services is drawn in both layouts', needsCorpus, () => {
  const files = ['paper', 'mep', 'portless', 'structural'].flatMap((kind) => fs.readdirSync(path.join(corpus, 'models', kind)).map((name) => path.join(corpus, 'models', kind, name)));
  const models = Object.fromEntries(files.filter((file) => file.endsWith('.ifc')).map((file) => [path.basename(file), fs.readFileSync(file)]));
  return viewing(models, async ({ page, panel }) => {
    for (const [index, name] of Object.keys(models).entries()) {
      await page.getByLabel('Model').selectOption(name);
      assert.equal(await page.title(), name);
      if (await page.locator('#notice').isVisible()) continue;
      await panel.getByText(/networks?, [1-9][\d,]* element/).waitFor();
      const colour = page.getByLabel('Colour by');
      await colour.selectOption({ index: index % (await colour.locator('option').count()) });
      for (const key of ['ArrowRight', 'l', 'n']) {
        await page.locator('#drawing').press(key);
        await page.evaluate(() => new Promise(requestAnimationFrame));
      }
    }
  });
});
