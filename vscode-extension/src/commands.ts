// The commands of package.json.
import * as vscode from 'vscode';
import type { TraceMode } from '../viewer/messages';
import type { CurrentModel } from './current';
import { chooseExample } from './example';
import { notify } from './notify';
import { Reports } from './reports';
import { locate, reveal } from './reveal';
import type { Server } from './server';
import { isSame, nameOf, tabOf } from './tabs';
import { Item } from './tree';
import type { NetworkView } from './view';

const TRACES: (vscode.QuickPickItem & { mode: TraceMode })[] = [
  { mode: 'source', label: 'To its source', description: 'back to the tank, air handler or board' },
  { mode: 'upstream', label: 'Upstream', description: 'all that feeds it' },
  { mode: 'downstream', label: 'Downstream', description: 'all that it feeds' },
  { mode: 'path', label: 'To another element…', description: 'the path between the two' },
];

export function registerCommands(context: vscode.ExtensionContext, server: Server, current: CurrentModel, view: NetworkView): vscode.Disposable {
  const reports = new Reports(context);
  const ask = (prompt: string): Thenable<string | undefined> => vscode.window.showInputBox({ prompt, placeHolder: 'A GlobalId, or an id such as #141' });

  /** The tree's item, else the element at the cursor, else the one in the view. */
  const subject = async (uri: vscode.Uri, item: unknown): Promise<number | undefined> => {
    if (item instanceof Item) return (await locate(server, uri, item.entity ?? ''))?.element;
    const editor = vscode.window.activeTextEditor;
    if (editor && isSame(editor.document.uri, uri)) return server.ask('ifc-plumb/elementAt', uri, { position: editor.selection.active });
    return isSame(view.selected?.uri, uri) ? view.selected?.element : undefined;
  };
  const trace = async (uri: vscode.Uri, item: unknown, given?: TraceMode): Promise<void> => {
    const from = (await subject(uri, item))?.toString() ?? (await ask('The cursor is on no element. Which one is meant?'));
    const mode = from && (given ?? (await vscode.window.showQuickPick(TRACES, { title: 'Trace' }))?.mode);
    const to = mode === 'path' ? await ask('Where does the path end?') : undefined;
    if (from && mode && (to || mode !== 'path')) await view.trace(uri, mode, from.trim(), to?.trim());
  };
  const onModel: Record<string, (uri: vscode.Uri, argument: unknown) => Promise<void>> = {
    goToGlobalId: async (uri, given) => {
      const entity = (typeof given === 'string' ? given : await ask('Go to'))?.replace(/['"\s]/g, '');
      if (!entity) return;
      const target = await locate(server, uri, entity);
      if (!target) return notify('info', server.isRunning ? `${nameOf(uri)} has no ${entity}.` : 'The ifc-plumb server is not running.');
      await reveal(target, typeof given !== 'string');
      if (target.element !== undefined) view.select(target.uri, target.element);
    },
    traceElement: trace,
    isolateElement: (uri, item) => trace(uri, item, 'isolate'),
    showReport: (uri) => reports.show(uri),
    saveView: (uri) => reports.savePage(uri),
  };

  /** A code lens passes a URI as text and an id; the editor's menus pass a URI, and the tree its item. */
  const showView = async (given?: unknown, entity?: unknown): Promise<void> => {
    const named = typeof given === 'string' ? vscode.Uri.parse(given) : given instanceof vscode.Uri ? given : undefined;
    if (named && tabOf(named)) current.choose(named);
    const { uri } = current;
    const isNamed = typeof entity === 'number' || typeof entity === 'string';
    const element = uri && (isNamed ? locate(server, uri, entity).then((target) => target?.element) : subject(uri, given));
    await view.show();
    const found = await element;
    if (uri && found !== undefined) view.select(uri, found);
  };
  const openExample = async (): Promise<void> => {
    const copy = await chooseExample(context);
    if (!copy) return;
    await vscode.window.showTextDocument(copy, { viewColumn: vscode.ViewColumn.One, preview: false });
    // VS Code starts an extension's tree folded.
    await vscode.commands.executeCommand('ifc-plumb.networks.focus', { preserveFocus: true });
    await showView(copy);
  };

  const register = (name: string, run: (...given: unknown[]) => unknown): vscode.Disposable => vscode.commands.registerCommand(`ifc-plumb.${name}`, run);
  return vscode.Disposable.from(
    reports,
    register('restartServer', () => server.restart()),
    register('showLog', () => { server.log.show(); }),
    register('showView', showView),
    register('openExample', openExample),
    ...Object.entries(onModel).map(([name, run]) =>
      register(name, (argument) => (current.uri ? run(current.uri, argument) : notify('info', 'Open an IFC file first.', { 'Open the Example': openExample }))),
    ),
  );
}
