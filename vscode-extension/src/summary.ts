// Keeps the tree and the status bar up to date with the current model.
import * as vscode from 'vscode';
import { count, figure } from '../viewer/words';
import type { CurrentModel } from './current';
import { latest } from './latest';
import type { Summary } from '../viewer/generated';
import type { Server } from './server';
import { documentOf, isSame, nameOf } from './tabs';
import { needsMending, NetworkTree } from './tree';

export function showSummary(server: Server, current: CurrentModel): vscode.Disposable {
  const tree = new NetworkTree();
  const status = vscode.window.createStatusBarItem('summary', vscode.StatusBarAlignment.Left);
  status.name = 'IFC networks';
  let shown: { uri?: vscode.Uri; json?: string } = {};

  const show = (uri: vscode.Uri | undefined, summary: Summary | undefined): void => {
    const json = JSON.stringify([summary, server.isRunning, server.failure]);
    if (isSame(uri, shown.uri) && json === shown.json) return;
    shown = { uri, json };
    const hasFailed = !!server.failure;
    tree.show(uri ? nameOf(uri) : '', summary, hasFailed ? 'The server is not running.' : 'Reading the model…');
    status.text = summary ? statusText(summary) : hasFailed ? '$(error) ifc-plumb is not running' : '$(loading~spin) ifc-plumb';
    status.command = hasFailed ? 'ifc-plumb.restartServer' : 'ifc-plumb.showView';
    status.tooltip = hasFailed ? 'Start the server again' : `Show the network view${uri && !documentOf(uri) ? '. This file is read from disk, as it was last saved.' : ''}`;
    if (uri && summary?.elements !== 0) status.show();
    else status.hide();
  };
  const update = latest(async () => {
    const { uri } = current;
    if (!isSame(uri, shown.uri)) show(uri, undefined);
    const summary = uri && (await server.ask('ifc-plumb/summary', uri, {}));
    if (isSame(uri, current.uri)) show(uri, summary);
  });
  void update();
  return vscode.Disposable.from(tree, status, current.onDidChange(update));
}

function statusText({ networks, failing, unknown, terminals, openPorts, inferredLinks }: Summary): string {
  const open = openPorts.items.filter((port) => needsMending(port) && !port.inferred).length;
  const mayBeMore = openPorts.total > openPorts.items.length && openPorts.items.every(needsMending);
  return [
    `$(type-hierarchy-sub) ${count(networks.total, 'network')}`,
    failing > 0 && `${figure(failing)} of ${count(terminals.total, 'terminal')} failing`,
    unknown > 0 && `${figure(unknown)} unknown`,
    terminals.total > 0 && failing + unknown === 0 && `${count(terminals.total, 'terminal')} passing`,
    open > 0 && `${mayBeMore ? 'at least ' : ''}${count(open, 'open port')}`,
    inferredLinks > 0 && count(inferredLinks, 'inferred link'),
  ].filter(Boolean).join(' · ');
}
