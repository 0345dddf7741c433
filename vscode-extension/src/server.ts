// Starts and stops the language server, and asks it things.
import * as vscode from 'vscode';
import { ExecuteCommandRequest, LanguageClient, type Middleware, State } from 'vscode-languageclient/node';
import { copyLines, levelOf } from './log';
import { notify } from './notify';
import { findProgram, PATH_SETTING, whyUnusable } from './program';
import type { Notifications, Requests } from './protocol';

const NAME = 'ifc-plumb';

export class Server implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  /** It has started, stopped or failed to start. */
  readonly onDidChangeState = this.changed.event;
  /** Why it could not start. */
  failure: string | undefined;
  private readonly settingsFiles = vscode.workspace.createFileSystemWatcher('**/{ifc-plumb.toml,*.exp,*.ids}');
  private readonly levelListener: vscode.Disposable;
  private client: LanguageClient | undefined;
  /** Starts and stops run one after another, so that two servers never run at once. */
  private queue: Promise<void> = Promise.resolve();

  constructor(private readonly context: vscode.ExtensionContext, readonly log: vscode.LogOutputChannel, private readonly middleware: Middleware) {
    this.levelListener = log.onDidChangeLogLevel(() => { this.tell('ifc-plumb/setLogLevel', { level: levelOf(log) }); });
  }

  get isRunning(): boolean {
    return this.client?.isRunning() ?? false;
  }

  restart(): Promise<void> {
    return (this.queue = this.stop().then(() => this.start()));
  }

  stop(): Promise<void> {
    return (this.queue = this.queue.then(async () => {
      const running = this.isRunning ? this.client : undefined;
      this.client = undefined;
      // A server that does not answer is killed by the client, and must not keep the next from starting.
      await running?.dispose().catch(() => undefined);
    }));
  }

  /** `undefined` if there is no answer: no server, no such document, or nothing there. */
  async ask<Method extends keyof Requests>(method: Method, uri: vscode.Uri, params: Requests[Method][0]): Promise<Requests[Method][1] | undefined> {
    if (!this.isRunning) return undefined;
    try {
      return (await this.client?.sendRequest<Requests[Method][1] | null>(method, { ...params, uri: uri.toString() })) ?? undefined;
    } catch (error) {
      this.log.warn(`${method}: ${String(error)}`);
      return undefined;
    }
  }

  tell<Method extends keyof Notifications>(method: Method, params: Notifications[Method]): void {
    if (this.isRunning) void this.client?.sendNotification(method, params).catch(() => undefined);
  }

  async execute(command: string, argument: object): Promise<unknown> {
    if (!this.client?.isRunning()) throw new Error('the server is not running');
    return this.client.sendRequest(ExecuteCommandRequest.type, { command, arguments: [argument] });
  }

  dispose(): void {
    for (const owned of [this.settingsFiles, this.levelListener, this.changed]) owned.dispose();
  }

  private async start(): Promise<void> {
    const command = findProgram(this.context);
    this.failure = (await whyUnusable(command)) ?? (await this.connect(command));
    this.changed.fire();
    if (!this.failure) return;
    this.log.error(`${command}: ${this.failure}`);
    void notify('error', `The ${NAME} server cannot start: ${command} ${this.failure}. The setting ${PATH_SETTING} chooses the program.`, {
      'Open Setting': () => vscode.commands.executeCommand('workbench.action.openSettings', PATH_SETTING),
      'Try Again': () => this.restart(),
    });
  }

  private async connect(command: string): Promise<string | undefined> {
    this.client = new LanguageClient(
      NAME,
      NAME,
      { command, args: ['server'] },
      {
        // Other schemes, such as the old side of a diff, would show each finding twice.
        documentSelector: ['file', 'untitled'].map((scheme) => ({ scheme, language: 'ifc' })),
        synchronize: { fileEvents: this.settingsFiles },
        initializationOptions: (): object => ({ view: true, logLevel: levelOf(this.log) }),
        middleware: this.middleware,
        outputChannel: this.log,
        stdioOptions: { stdout: copyLines, stderr: copyLines },
      },
    );
    // The client restarts a server that crashes. It says Running before it has opened the documents again.
    this.client.onDidChangeState(({ newState }) => {
      if (newState !== State.Starting) setTimeout(() => { this.changed.fire(); });
    });
    return this.client.start().then(() => undefined, (error: unknown) => `does not answer (${String(error)})`);
  }
}
