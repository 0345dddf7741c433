import * as vscode from 'vscode';
import { registerCommands } from './commands';
import { CurrentModel } from './current';
import { Encodings } from './encodings';
import { watchLargeFiles } from './large-files';
import { middleware, registerApplyAfresh } from './middleware';
import { PATH_SETTING } from './program';
import { guardSaves } from './saving';
import { Server } from './server';
import { showSummary } from './summary';
import { NetworkView } from './view';

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel('ifc-plumb', { log: true });
  const encodings = new Encodings(context.workspaceState, log);
  const server = (running = new Server(context, log, middleware(encodings)));
  const current = new CurrentModel(server);
  const view = new NetworkView(context, server, current);
  context.subscriptions.push(
    log,
    encodings,
    guardSaves(),
    registerApplyAfresh(),
    server,
    watchLargeFiles(server, context.globalState),
    current,
    view,
    showSummary(server, current),
    registerCommands(context, server, current, view),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration(PATH_SETTING) && server.restart()),
  );
  // Until the extension has started there is no channel to show.
  void vscode.commands.executeCommand('setContext', 'ifc-plumb.hasLog', true);
  return server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
