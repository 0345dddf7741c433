// The packed extension in a real VS Code. Screenshots go to target/.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, before, test } from 'node:test';
import { ROOT, startEditor } from './harness.mjs';

const HOUSE = path.join(ROOT, 'examples/house.ifc');
const corpus = process.env.IFC_PLUMB_CORPUS;
const residence = corpus && path.resolve(ROOT, corpus, 'models/paper/residence.ifc');
const lineOf = (pattern) => fs.readFileSync(HOUSE, 'utf8').split('\n').findIndex((line) => pattern.test(line)) + 1;

let editor;
before(async () => (editor = await startEditor([HOUSE, residence].filter(Boolean))));
after(() => editor?.stop());

test('the failing shower is in Problems, and its head is in the hover', async () => {
  await editor.open('house.ifc');
  await editor.command('Focus on Problems View');
  await editor.problem(/shower #\d+ \(Tag 1021\) has 0\.66 m of head/).dblclick();
  await editor.command('Show or Focus Hover');
  await editor.hover('Fails: 0.66 m of head').waitFor();
  await editor.screenshot('house');
  await editor.page.keyboard.press('Escape');
});

test('the grammar colours ids, classes and strings differently', async () => {
  const line = editor.page.locator('.view-line', { hasText: "'Shower',$,$,#" });
  const colour = (text) => line.locator('span > span', { hasText: text }).first().getAttribute('class');
  assert.equal(new Set([await colour(/^#\d+$/), await colour('IFCSANITARYTERMINAL'), await colour('Shower')]).size, 3);
});

test('deleting a connection cuts the terminals off, and undoing it brings them back', async () => {
  await editor.goTo(lineOf(/IFCRELCONNECTSPORTS/), 1);
  await editor.command('Delete Line');
  await editor.problem(/no tank reaches WC #\d+ .* and 4 more terminals/).waitFor();
  await editor.page.keyboard.press('Control+z');
  await editor.problem(/no tank reaches/).waitFor({ state: 'detached' });
  await editor.problem(/has 0\.66 m of head/).waitFor();
});

test('a settings file takes effect when it is saved', async () => {
  const settings = path.join(editor.folder, 'ifc-plumb.toml');
  fs.writeFileSync(settings, '[water]\nlevel_m = 0.7\n');
  await editor.problem(/has 0\.86 m of head/).waitFor();
  fs.rmSync(settings);
  await editor.problem(/has 0\.66 m of head/).waitFor();
});

test('a Revit export shows its failing showers', { skip: !residence && !process.env.CI && 'IFC_PLUMB_CORPUS is not set' }, async () => {
  await editor.command('Revert and Close Editor');
  await editor.open('residence.ifc');
  await editor.problem('shower #18213 (Tag 436408) has 0.21 m of head').dblclick();
  await editor.command('Show or Focus Hover');
  await editor.hover('Fails: 0.21 m of head').waitFor();
  await editor.screenshot('residence');
});
