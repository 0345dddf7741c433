import * as vscode from 'vscode';
import type { Server } from './server';
import { tabOf } from './tabs';

export interface Target {
  /** In a federation it may be another file than the one that was asked. */
  uri: vscode.Uri;
  selection: vscode.Range;
  /** The element that the instance is, or belongs to. */
  element: number | undefined;
}

/** `entity` is an id or a GlobalId. */
export async function locate(server: Server, uri: vscode.Uri, entity: number | string): Promise<Target | undefined> {
  const found = await server.ask('ifc-plumb/locate', uri, { entity: String(entity) });
  if (!found) return undefined;
  const { start, end } = found.range;
  return { uri: vscode.Uri.parse(found.uri), selection: new vscode.Range(start.line, start.character, end.line, end.character), element: found.element ?? undefined };
}

/** By `vscode.open`, which unlike `showTextDocument` works for a file of any size. */
export async function reveal({ uri, selection }: Target, focus: boolean): Promise<void> {
  const options: vscode.TextDocumentShowOptions = { selection, preserveFocus: !focus, viewColumn: tabOf(uri)?.group.viewColumn ?? vscode.ViewColumn.One };
  await vscode.commands.executeCommand('vscode.open', uri, options);
}
