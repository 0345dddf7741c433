// The packed extension in a real VS Code. The tests share one window, in order.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, before } from 'node:test';
import { waitForSpots } from './canvas.mjs';
import { corpus, needsCorpus, startEditor, testsIn } from './harness.mjs';
import { HOSTILE, HOUSE, lineOf, MARKDOWN, MARKUP, padded } from './models.mjs';

const SHOWER = lineOf(HOUSE, /'Shower',\$,\$,#/);
const STOP_VALVE = lineOf(HOUSE, /IFCVALVE\(.*'Main stop valve'/);

let editor;
before(async () => {
  const residence = corpus && { 'residence.ifc': fs.readFileSync(path.join(corpus, 'models/paper/residence.ifc')) };
  editor = await startEditor({ 'house.ifc': HOUSE, 'hostile.ifc': HOSTILE, 'large.ifc': padded(HOUSE, 60), ...residence });
});
after(() => editor?.stop());

const test = testsIn(() => editor);

test('the failing shower is in Problems, and its head is in the hover', async () => {
  await editor.open('house.ifc');
  await editor.command('Focus on Problems View');
  await editor.problem(/shower #\d+ \(Tag 1021\) has 0\.66 m of head/).dblclick();
  await editor.showHover('Fails: 0.66 m of head');
  await editor.page.keyboard.press('Escape');
});

test('the grammar colours ids, classes and strings differently', async () => {
  const line = editor.page.locator('.view-line', { hasText: "'Shower'" }).filter({ hasText: 'IFCSANITARYTERMINAL(' });
  const colour = (text) => line.locator('span > span', { hasText: text }).first().getAttribute('class');
  assert.equal(new Set([await colour(/^#\d+$/), await colour('IFCSANITARYTERMINAL'), await colour('Shower')]).size, 3);
});

test('the status bar sums up, and the tree leads to the text', async () => {
  await editor.status('1 network · 1 of 5 terminals failing · 1 open port').waitFor();
  await editor.unfoldTree();
  await editor.tree('1 fail, 4 pass').waitFor();
  await editor.tree('pipe #587').click();
  await editor.cursorOn(lineOf(HOUSE, /^#59\d=IFCDISTRIBUTIONPORT.*SOURCE/)).waitFor();
  await editor.tree('Systems').click();
  await editor.tree('supply · 36 elements').click();
  await editor.cursorOn(lineOf(HOUSE, /IFCDISTRIBUTIONSYSTEM/)).waitFor();
  await editor.tree('Systems').click();
});

test('a click in the view goes to the text, and the view follows the cursor', async () => {
  const { canvas, panel } = editor.view;
  await editor.goTo(1, 1);
  await editor.status('1 network').click();
  const [shower] = await waitForSpots(canvas, 'error', 1);
  await canvas.click({ position: shower });
  await editor.cursorOn(SHOWER).waitFor();
  await panel.getByText('Fails: 0.66 m of head').waitFor();
  await editor.page.keyboard.press('Enter');
  await editor.page.locator('.editor-instance .monaco-editor.focused').waitFor();
  await editor.goTo(STOP_VALVE, 1);
  await panel.getByText('Main stop valve').waitFor();
});

test('isolating the shower names its valve', async () => {
  await editor.goTo(SHOWER, 1);
  await editor.command('Isolate: Find the Valves to Close');
  await editor.view.panel.getByText('Valves to close (1)').waitFor();
  await editor.view.panel.getByRole('button', { name: /valve #299 Shower valve/ }).waitFor();
  await editor.command('ifc-plumb: Trace…');
  await editor.page.getByText('To its source').click();
  await editor.view.panel.getByRole('button', { name: /Main stop valve/ }).waitFor();
  await editor.view.panel.getByRole('button', { name: /Back to the overview/ }).click();
});

test('a deleted connection shows in the view as inferred, and the quick fix declares it again', async () => {
  const { panel } = editor.view;
  // The view has the focus, and the file must not open on top of it.
  await editor.open('house.ifc');
  await editor.goTo(lineOf(HOUSE, /IFCRELCONNECTSPORTS/), 1);
  await editor.command('Delete Line');
  await editor.problem(/missed-connection/).waitFor();
  await editor.view.locator('#legend').getByText('inferred link').waitFor();
  await editor.status('1 open port · 1 inferred link').waitFor();
  await editor.problem(/missed-connection/).dblclick();
  await panel.getByText('(inferred, high confidence)').waitFor();
  await editor.page.keyboard.press('Control+.');
  await editor.page.locator('.action-widget .monaco-list-row.action').first().waitFor();
  await editor.page.keyboard.press('Enter');
  await editor.problem(/missed-connection/).waitFor({ state: 'detached' });
  await panel.getByText('(inferred, high confidence)').waitFor({ state: 'detached' });
  await editor.view.locator('#legend').getByText('inferred link').waitFor({ state: 'detached' });
  await editor.command('Revert File');
});

test('deleting a pipe makes the heads unknown, and undoing it brings them back', async () => {
  const { canvas, panel } = editor.view;
  await editor.goTo(lineOf(HOUSE, /IFCPIPESEGMENT\(/), 1);
  await editor.command('Delete Line');
  await editor.status('4 unknown').waitFor();
  await editor.tree('1 fail, 4 unknown').waitFor();
  await waitForSpots(canvas, 'pass', 0);
  await editor.page.keyboard.press('Control+z');
  await editor.problem(/has 0\.66 m of head/).waitFor();
  // VS Code drops a click on a row that it is about to replace.
  await editor.tree('1 fail, 4 pass').waitFor();
  await editor.tree('shower #361').click();
  await panel.getByText('Fails: 0.66 m of head').waitFor();
});

test('a settings file takes effect when it is saved', async () => {
  const settings = path.join(editor.folder, 'ifc-plumb.toml');
  fs.writeFileSync(settings, '[water]\nlevel_m = 0.7\n');
  await editor.problem(/has 0\.86 m of head/).waitFor();
  await editor.view.panel.getByText('Fails: 0.86 m of head').waitFor();
  fs.rmSync(settings);
  await editor.problem(/has 0\.66 m of head/).waitFor();
});

test('Go to GlobalId finds the element, and the view is saved as a page', async () => {
  await editor.command('Go to GlobalId');
  await editor.answer('A GlobalId', /'(.{22})'/.exec(HOUSE.split('\n')[STOP_VALVE - 1])[1]);
  await editor.cursorOn(STOP_VALVE).waitFor();
  await editor.command('Save Network View as HTML');
  await editor.page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
  await editor.page.locator('.explorer-folders-view').getByText('house.html').waitFor();
  assert.match(fs.readFileSync(path.join(editor.folder, 'house.html'), 'utf8'), /"name":"Main stop valve"/);
});

test('names that are markup or Markdown stay text in the view, the tree and its tooltips', async () => {
  const name = `${MARKUP} ${MARKDOWN}`;
  await editor.open('hostile.ifc');
  await editor.tree(name).click();
  await editor.view.panel.getByText(name).waitFor();
  assert.equal(await editor.view.locator('img, a').count(), 0);
  await editor.page.mouse.move(0, 0);
  await editor.tree(name).locator('.label-name').hover();
  const tooltip = editor.page.locator('.workbench-hover', { hasText: name });
  await tooltip.waitFor();
  assert.equal((await tooltip.locator('img, a, strong, .codicon-bug').count()) + (await editor.tree(name).locator('img, strong, .codicon-bug').count()), 0);
  await editor.command('Revert and Close Editor');
});

test('a 60 MB file is read from disk for Problems, the tree and the view, and again when it is saved', async () => {
  const { canvas } = editor.view;
  await editor.command('View: Close All Editors');
  await editor.problem(/of head/).waitFor({ state: 'detached' });
  await editor.open('large.ifc');
  await editor.notification(/large\.ifc is over 50 MB/).waitFor();
  await editor.problem(/has 0\.66 m of head/).waitFor();
  await editor.tree('1 fail, 4 pass').waitFor();
  await editor.command('Clear All Notifications');
  await editor.command('Show Network View');
  const [shower] = await waitForSpots(canvas, 'error', 1);
  await canvas.click({ position: shower });
  await editor.cursorOn(SHOWER).waitFor();
  fs.writeFileSync(path.join(editor.folder, 'large.ifc'), padded(HOUSE.replace("'Shower',$,$,#", "'Saved again',$,$,#"), 60));
  await editor.view.panel.getByText('Saved again').waitFor();
  await editor.command('View: Close All Editors');
  await editor.problem(/of head/).waitFor({ state: 'detached' });
});

test('a Revit export shows its failing showers', async () => {
  await editor.open('residence.ifc');
  await editor.problem('shower #18213 (Tag 436408) has 0.21 m of head').dblclick();
  await editor.showHover('Fails: 0.21 m of head');
  await editor.command('Show Network View');
  await editor.view.panel.getByText('Fails: 0.21 m of head').waitFor();
}, needsCorpus);

test('the walkthrough opens the example with its view, and the report lists its terminals', async () => {
  await editor.command('View: Close All Editors');
  await editor.command('Welcome: Open Walkthrough');
  await editor.page.locator('.quick-input-list').getByText('Get started with ifc-plumb').click();
  await editor.page.getByRole('button', { name: 'Open the Example', exact: true }).click();
  await editor.page.getByRole('tab', { name: /Network of house\.ifc/ }).waitFor();
  await editor.command('ifc-plumb: Show Report');
  await editor.page.locator('.view-line', { hasText: /5\sterminals:\s4\spass,\s1\sfail/ }).waitFor();
});

test('the log tells of the load, and of requests and rechecks once its level is Debug', async () => {
  const line = (text) => editor.page.locator('.output-view .view-line', { hasText: text }).first();
  await editor.command('View: Close All Editors');
  await editor.open('house.ifc');
  await editor.status('1 of 5 terminals failing').waitFor();
  await editor.command('ifc-plumb: Show Log');
  await line(/\[info\]\sloaded\s/).waitFor();
  await editor.command('Developer: Set Log Level');
  for (const choice of ['ifc-plumb', 'Debug']) {
    await editor.page.locator('.quick-input-list .label-name').getByText(choice, { exact: true }).first().click();
  }
  await editor.open('house.ifc');
  await editor.page.keyboard.type(' ');
  await line(/\[debug\]\s(rechecked|textDocument|ifc-plumb)/).waitFor();
  await editor.screenshot('log');
  await editor.command('File: Revert File');
});

test('a server that cannot start says why, and starts once the setting is mended', async () => {
  const settings = path.join(editor.folder, '.vscode/settings.json');
  fs.mkdirSync(path.dirname(settings));
  fs.writeFileSync(settings, JSON.stringify({ 'ifc-plumb.server.path': './nowhere' }));
  await editor.notification(/cannot start: .*nowhere was not found/).waitFor();
  await editor.status('ifc-plumb is not running').waitFor();
  fs.writeFileSync(settings, '{}');
  await editor.status('1 of 5 terminals failing').waitFor();
});
