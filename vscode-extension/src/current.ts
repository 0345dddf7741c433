// The model that the view, the tree and the status bar are about: the last one in front that is still open.
import * as vscode from 'vscode';
import type { Server } from './server';
import { allTabs, isSame, modelIn, tabOf } from './tabs';

export class CurrentModel implements vscode.Disposable {
  uri: vscode.Uri | undefined;
  private readonly changed = new vscode.EventEmitter<void>();
  /** It is another model, or may say something else than it did. */
  readonly onDidChange = this.changed.event;
  private readonly listeners: { dispose(): unknown }[];

  constructor(server: Server) {
    const follow = (): void => {
      const inFront = modelIn(vscode.window.tabGroups.activeTabGroup.activeTab);
      this.choose(inFront ?? (this.uri && tabOf(this.uri) ? this.uri : allTabs().filter((tab) => tab.isActive).map(modelIn).find(Boolean)));
    };
    // Later, so that the language client has told the server first.
    const touched = (uris: readonly vscode.Uri[]): void => {
      if (uris.some((uri) => isSame(uri, this.uri))) setTimeout(() => { this.changed.fire(); });
    };
    this.listeners = [
      this.changed,
      vscode.window.tabGroups.onDidChangeTabs(follow),
      vscode.window.tabGroups.onDidChangeTabGroups(follow),
      vscode.workspace.onDidOpenTextDocument(({ uri }) => {
        follow();
        touched([uri]);
      }),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => { touched(contentChanges.length > 0 ? [document.uri] : []); }),
      // Changes of the settings, and of a file on disk, show only here. Any other model may be of the same federation.
      vscode.languages.onDidChangeDiagnostics(({ uris }) => { touched(uris.map((uri) => (/\.ifc(zip)?$/i.test(uri.path) ? (this.uri ?? uri) : uri))); }),
      server.onDidChangeState(() => { this.changed.fire(); }),
    ];
    follow();
  }

  choose(uri: vscode.Uri | undefined): void {
    if (isSame(uri, this.uri)) return;
    this.uri = uri;
    void vscode.commands.executeCommand('setContext', 'ifc-plumb.hasModel', !!uri);
    this.changed.fire();
  }

  dispose(): void {
    for (const listener of this.listeners) listener.dispose();
  }
}
