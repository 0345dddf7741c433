import { existsSync } from 'node:fs';
import * as vscode from 'vscode';
import { LanguageClient } from 'vscode-languageclient/node';

const NAME = 'ifc-plumb';
const PATH_SETTING = 'ifc-plumb.server.path';

let client: LanguageClient | undefined;
/** Starts and stops run one after another, so that two servers never run at once. */
let queue: Promise<void> = Promise.resolve();

export function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel(NAME, { log: true });
  const settingsFiles = vscode.workspace.createFileSystemWatcher('**/{ifc-plumb.toml,*.exp}');
  const restart = (): Promise<void> => (queue = queue.then(stop).then(() => start(context, log, settingsFiles)));
  context.subscriptions.push(
    log,
    settingsFiles,
    vscode.commands.registerCommand('ifc-plumb.restartServer', restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration(PATH_SETTING) && restart()),
  );
  return restart();
}

export function deactivate(): Promise<void> {
  return (queue = queue.then(stop));
}

async function start(
  context: vscode.ExtensionContext,
  log: vscode.LogOutputChannel,
  settingsFiles: vscode.FileSystemWatcher,
): Promise<void> {
  const command = serverProgram(context);
  client = new LanguageClient(
    NAME,
    NAME,
    { command, args: ['server'] },
    {
      // Other schemes, such as the old side of a diff, would show each finding twice.
      documentSelector: ['file', 'untitled'].map((scheme) => ({ scheme, language: 'ifc' })),
      synchronize: { fileEvents: settingsFiles },
      outputChannel: log,
    },
  );
  try {
    await client.start();
  } catch (error) {
    log.error(`${command} could not be started: ${String(error)}`);
    void vscode.window
      .showErrorMessage(`The ${NAME} server could not be started. Check the setting ${PATH_SETTING}.`, 'Show Log')
      .then((choice) => {
        if (choice) log.show();
      });
  }
}

async function stop(): Promise<void> {
  const running = client?.isRunning() ? client : undefined;
  client = undefined;
  // A server that does not answer is killed by the client, and must not keep the next from starting.
  await running?.dispose().catch(() => undefined);
}

/** The setting, else the program inside the extension, else the one on the PATH. */
function serverProgram(context: vscode.ExtensionContext): string {
  const configured = vscode.workspace.getConfiguration().get<string>(PATH_SETTING, '').trim();
  const bundled = context.asAbsolutePath(`server/${NAME}${process.platform === 'win32' ? '.exe' : ''}`);
  return configured || (existsSync(bundled) ? bundled : NAME);
}
