// What the command line prints, for the model in the editor.
import * as vscode from 'vscode';
import { findProgram, runOnModel } from './program';
import { nameOf, tabOf } from './tabs';

const SCHEME = 'ifc-plumb-report';

export class Reports implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changed.event;
  private readonly registration = vscode.workspace.registerTextDocumentContentProvider(SCHEME, this);

  constructor(private readonly context: vscode.ExtensionContext) {}

  async show(model: vscode.Uri): Promise<void> {
    const uri = vscode.Uri.from({ scheme: SCHEME, path: `/Report on ${nameOf(model)}.txt`, query: model.toString() });
    this.changed.fire(uri);
    await vscode.window.showTextDocument(uri, { viewColumn: tabOf(model)?.group.viewColumn, preview: false });
  }

  async savePage(model: vscode.Uri): Promise<void> {
    const defaultUri = model.scheme === 'file' ? model.with({ path: model.path.replace(/(\.ifc)?$/i, '.html') }) : undefined;
    const target = await vscode.window.showSaveDialog({ defaultUri, filters: { HTML: ['html'] } });
    if (target) await vscode.workspace.fs.writeFile(target, Buffer.from(await this.run(['graph', '--format', 'html'], model)));
  }

  /** A part that cannot be made says why, and leaves the other. */
  async provideTextDocumentContent({ query }: vscode.Uri): Promise<string> {
    const part = (words: string[]): Promise<string> => this.run([...words, '--exit-zero'], vscode.Uri.parse(query)).catch((error: unknown) => `${(error as Error).message}\n`);
    const section = (title: string, text: string): string => `${title}\n${'='.repeat(title.length)}\n\n${text}`;
    const sections = [section('Water', await part(['analyze', 'water']))];
    for (const title of ['Air', 'Heating', 'Drainage', 'Power']) {
      const text = await part(['analyze', title.toLowerCase()]);
      if (!text.endsWith('no segments of this service.\n')) sections.push(section(title, text));
    }
    return [...sections, section('Findings', await part(['check']))].join('\n');
  }

  dispose(): void {
    this.registration.dispose();
    this.changed.dispose();
  }

  private async run(words: string[], model: vscode.Uri): Promise<string> {
    const title = `ifc-plumb ${words[0] ?? ''}`;
    try {
      return await vscode.window.withProgress({ location: vscode.ProgressLocation.Window, title }, () => runOnModel(findProgram(this.context), words, model));
    } catch (error) {
      throw new Error(`${title} ${(error as Error).message}`);
    }
  }
}
