// The network view beside the text. It is the page that `graph --format html` writes, fed by messages.
import { readFileSync } from 'node:fs';
import * as vscode from 'vscode';
import type { Traced } from '../viewer/generated';
import type { FromView, ToView, TraceMode } from '../viewer/messages';
import type { CurrentModel } from './current';
import { latest } from './latest';
import { notify } from './notify';
import { locate, reveal } from './reveal';
import type { Server } from './server';
import { allTabs, isSame, nameOf } from './tabs';

const VIEW_TYPE = 'ifc-plumb.view';

export class NetworkView implements vscode.Disposable, vscode.WebviewPanelSerializer {
  /** The element that was last selected, in the view or by the cursor. */
  selected: { uri: vscode.Uri; element: number } | undefined;
  private panel: vscode.WebviewPanel | undefined;
  /** What the page holds, once it listens. */
  private page: { uri?: vscode.Uri; digest?: string } | undefined;
  /** What is to be shown once the page has the model. */
  private pending: { uri: vscode.Uri; message: ToView } | undefined;
  private drawn: (() => void) | undefined;
  /** Where the view itself has put the cursor, which it need not follow. */
  private revealed: vscode.Range | undefined;
  private cursor: vscode.Location | undefined;
  private readonly listeners: vscode.Disposable[];

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly server: Server,
    private readonly current: CurrentModel,
  ) {
    this.listeners = [
      vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, this),
      current.onDidChange(this.update),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor: { document, selection } }) => {
        if (!this.panel?.visible || !isSame(document.uri, current.uri) || (this.revealed && selection.isEqual(this.revealed))) return;
        this.revealed = undefined;
        this.cursor = new vscode.Location(document.uri, selection.active);
        void this.followCursor();
      }),
    ];
  }

  readonly show = latest(async () => {
    if (this.panel) {
      if (!this.panel.visible) this.panel.reveal(this.panel.viewColumn === vscode.window.activeTextEditor?.viewColumn ? vscode.ViewColumn.Beside : undefined, true);
      return;
    }
    // Unless its group is locked, a click in the view makes the next file or problem open on top of it.
    const getsOwnGroup = vscode.window.tabGroups.all.length === 1 && allTabs().length > 0;
    if (getsOwnGroup) {
      await vscode.commands.executeCommand('workbench.action.newGroupRight');
      await vscode.commands.executeCommand('workbench.action.lockEditorGroup');
    }
    const place = { viewColumn: getsOwnGroup ? vscode.ViewColumn.Two : vscode.ViewColumn.Beside, preserveFocus: true };
    this.adopt(vscode.window.createWebviewPanel(VIEW_TYPE, 'Network', place, { retainContextWhenHidden: true }));
    if (getsOwnGroup) await vscode.commands.executeCommand('workbench.action.focusFirstEditorGroup');
  });

  select(uri: vscode.Uri, element: number): void {
    this.selected = { uri, element };
    this.send(uri, { type: 'select', element });
  }

  async trace(uri: vscode.Uri, mode: TraceMode, from: string, to?: string): Promise<void> {
    try {
      const { summary, notes, ...lists } = (await this.server.execute('ifc-plumb.trace', { uri: uri.toString(), mode, from, to })) as Traced;
      const ids = (list: { key: number }[]): number[] => list.map(({ key }) => key);
      const trace = { summary, notes, elements: ids(lists.elements), valves: ids(lists.valves), terminals: ids(lists.terminals) };
      const start = await locate(this.server, uri, from);
      await this.show();
      this.send(uri, { type: 'trace', mode, from: start?.element ?? null, trace });
    } catch (error) {
      void notify('error', `Nothing was traced: ${(error as Error).message}`);
    }
  }

  deserializeWebviewPanel(panel: vscode.WebviewPanel): Promise<void> {
    if (this.panel) panel.dispose();
    else this.adopt(panel);
    return Promise.resolve();
  }

  dispose(): void {
    for (const listener of this.listeners) listener.dispose();
  }

  private adopt(panel: vscode.WebviewPanel): void {
    this.panel = panel;
    panel.iconPath = vscode.Uri.joinPath(this.context.extensionUri, 'media/icon.png');
    panel.webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [] };
    panel.webview.onDidReceiveMessage((message: FromView) => this.receive(message));
    panel.webview.html = readFileSync(this.context.asAbsolutePath('dist/view.html'), 'utf8');
    panel.onDidChangeViewState(this.update);
    panel.onDidDispose(() => {
      this.panel = this.page = this.pending = undefined;
      this.drawn?.();
    });
  }

  private async receive(message: FromView): Promise<void> {
    const uri = this.page?.uri;
    if (message.type === 'ready') {
      // A page that is moved to another window starts again, and will never draw what it was sent.
      this.page = {};
      this.drawn?.();
      await this.update();
    } else if (message.type === 'drawn') {
      this.drawn?.();
    } else if (uri && message.type === 'trace') {
      await this.trace(uri, message.mode, String(message.from));
    } else if (uri && message.type === 'reveal') {
      const target = await locate(this.server, uri, message.entity);
      if (!target) return;
      this.revealed = target.selection;
      if (target.element !== undefined) this.selected = { uri: target.uri, element: target.element };
      await reveal(target, message.focus);
    }
  }

  /** A scene is asked for only while the view is visible, and only once the last one is drawn. */
  private readonly update = latest(async () => {
    const { panel, page, server } = this;
    const { uri } = this.current;
    if (!panel?.visible || !page) return;
    if (!isSame(uri, page.uri) || !server.isRunning) {
      page.uri = page.digest = undefined;
      panel.title = uri ? `Network of ${nameOf(uri)}` : 'Network';
      this.post({ type: 'notice', text: !uri ? 'Open an IFC file to see its networks.' : server.isRunning ? `Reading ${nameOf(uri)}…` : 'The ifc-plumb server is not running.' });
    }
    const scene = uri && (await server.ask('ifc-plumb/scene', uri, { digest: page.digest }));
    if (!scene?.json || page !== this.page || !isSame(uri, this.current.uri) || !uri) return;
    const drawn = new Promise<void>((resolve) => (this.drawn = resolve));
    this.post({ type: 'scene', uri: uri.toString(), name: nameOf(uri), json: new TextEncoder().encode(scene.json) });
    [page.uri, page.digest] = [uri, scene.digest];
    if (this.pending && isSame(this.pending.uri, uri)) this.post(this.pending.message);
    this.pending = undefined;
    await drawn;
  });

  private readonly followCursor = latest(async () => {
    const { cursor } = this;
    const element = cursor && (await this.server.ask('ifc-plumb/elementAt', cursor.uri, { position: cursor.range.start }));
    if (cursor && element !== undefined) this.select(cursor.uri, element);
  });

  private send(uri: vscode.Uri, message: ToView): void {
    if (isSame(uri, this.page?.uri)) this.post(message);
    else if (this.panel) this.pending = { uri, message };
  }

  private post(message: ToView): void {
    void this.panel?.webview.postMessage(message);
  }
}
