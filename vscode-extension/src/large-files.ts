// VS Code hands no large file to an extension, so the server reads those from disk for as long as they have a tab.
import { stat } from 'node:fs/promises';
import * as vscode from 'vscode';
import { latest } from './latest';
import { notify } from './notify';
import type { Server } from './server';
import { allTabs, documentOf, modelIn, nameOf } from './tabs';

/** VS Code's limit is in characters, so a file of more bytes may still be handed over. The server then prefers the editor's text. */
export const LIMIT_BYTES = 50 << 20;
const TOLD = 'toldOfLargeFiles';

export function watchLargeFiles(server: Server, memory: vscode.Memento): vscode.Disposable {
  let watched = new Set<string>();
  const update = latest(async () => {
    if (!server.isRunning) {
      watched.clear();
      return;
    }
    const files = allTabs().flatMap((tab) => modelIn(tab) ?? []).filter(({ scheme }) => scheme === 'file');
    // One that is being written anew is small for a moment.
    const isLarge = await Promise.all(files.map(async (uri) => watched.has(uri.toString()) || (await sizeOf(uri)) > LIMIT_BYTES));
    const large = files.filter((_, index) => isLarge[index]);
    const wanted = new Set(large.map(String));
    for (const uri of watched) if (!wanted.has(uri)) server.tell('ifc-plumb/unwatch', { uri });
    for (const uri of wanted) if (!watched.has(uri)) server.tell('ifc-plumb/watch', { uri });
    watched = wanted;
    const withheld = large.find((uri) => !documentOf(uri));
    if (withheld && !memory.get(TOLD)) {
      await memory.update(TOLD, true);
      void notify(
        'info',
        `${nameOf(withheld)} is over 50 MB, and VS Code does not hand such files to extensions. ifc-plumb reads it from disk instead: ` +
          'Problems, the IFC Networks tree and the network view follow each save. Hover, completion and quick fixes are off.',
      );
    }
  });
  return vscode.Disposable.from(vscode.window.tabGroups.onDidChangeTabs(update), server.onDidChangeState(update));
}

function sizeOf(uri: vscode.Uri): Promise<number> {
  return stat(uri.fsPath).then(({ size }) => size, () => 0);
}
