// The explorer tree. Labels, descriptions and tooltips are plain strings, which VS Code never reads as Markdown.
import * as vscode from 'vscode';
import type { List, Severity, SystemRow } from '../viewer/generated';
import { count, figure, idText, withMinus } from '../viewer/words';
import type { Summary } from '../viewer/generated';

export class Item extends vscode.TreeItem {
  children: Item[] = [];
  entity: number | undefined;
}

const ICONS = {
  pass: icon('pass', 'testing.iconPassed'),
  fail: icon('error', 'list.errorForeground'),
  unknown: icon('question', 'descriptionForeground'),
  error: icon('debug-disconnect', 'list.errorForeground'),
  warning: icon('circle-large-outline', 'list.warningForeground'),
  quiet: icon('circle-outline', 'descriptionForeground'),
};

const LEVEL_ICONS: Record<string, string> = { integrated: 'combine', functional: 'layers', technical: 'git-branch' };

export class NetworkTree implements vscode.TreeDataProvider<Item>, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly view = vscode.window.createTreeView('ifc-plumb.networks', { treeDataProvider: this });
  private groups: Item[] = [];

  /** `message` stands in for a summary that is missing. */
  show(name: string, summary: Summary | undefined, message: string): void {
    this.view.description = name;
    this.view.message = !summary ? message : summary.elements === 0 ? 'This model has no pipes, ducts, cables or ports.' : undefined;
    this.groups = summary && summary.elements > 0 ? groups(summary) : [];
    this.changed.fire();
  }

  getTreeItem(item: Item): Item {
    return item;
  }

  getChildren(item?: Item): Item[] {
    return item?.children ?? this.groups;
  }

  dispose(): void {
    this.view.dispose();
    this.changed.dispose();
  }
}

export function needsMending({ severity }: { severity: Severity | null }): boolean {
  return severity === 'error' || severity === 'warning';
}

function groups(summary: Summary): Item[] {
  const { networks, systems, terminals, openPorts, failing, unknown } = summary;
  const tally = Object.entries({ fail: failing, unknown, pass: terminals.total - failing - unknown }).filter(([, number]) => number > 0);
  return [
    group('Networks', figure(networks.total), networks.total <= 5, networks, (row) => ({
      description: [count(row.elements, 'element'), row.system].filter(Boolean).join(' · '),
      iconPath: new vscode.ThemeIcon('type-hierarchy-sub'),
    })),
    Object.assign(new Item('Systems', vscode.TreeItemCollapsibleState.Collapsed), { id: 'Systems', description: figure(systems.total), children: systemItems('Systems', systems) }),
    group('Terminals', tally.map(([word, number]) => `${figure(number)} ${word}`).join(', '), terminals.total <= 12 || failing + unknown > 0, terminals, (row) => ({
      description: [withMinus(row.figure), row.name].filter(Boolean).join(' · '),
      iconPath: ICONS[row.status],
      tooltip: [row.name ?? row.label, withMinus(row.verdict), row.unknown].filter(Boolean).join('\n'),
      accessibilityInformation: { label: `${row.label}, ${row.status}, ${withMinus(row.figure)}` },
    })),
    group('Open ports', figure(openPorts.total), openPorts.items.some(needsMending), openPorts, (row) => ({
      description: `port ${idText(row.entity)}${row.inferred ? ' · link inferred' : row.severity === 'hint' ? ' · expected' : ''}`,
      iconPath: ICONS[row.severity === 'error' || row.severity === 'warning' ? row.severity : 'quiet'],
      tooltip: row.message ?? row.label,
    })),
  ].filter(({ children }) => children.length > 0);
}

function group<Row extends { entity: number; label: string; name: string | null }>(title: string, description: string, isOpen: boolean, list: List<Row>, look: (row: Row) => Partial<vscode.TreeItem>): Item {
  const { Expanded, Collapsed } = vscode.TreeItemCollapsibleState;
  // A terminal of two disciplines has two rows, and VS Code refuses an id that is used twice.
  const uses = new Map<number, number>();
  const idOf = ({ entity }: Row): string => `${title} ${entity} ${uses.set(entity, (uses.get(entity) ?? 0) + 1).get(entity) ?? 0}`;
  const children = items(list, (row) => Object.assign(entityItem(idOf(row), row), { contextValue: 'entity', tooltip: row.name ?? row.label }, look(row)));
  return Object.assign(new Item(title, isOpen ? Expanded : Collapsed), { id: title, description, children });
}

/** A system can be in several networks, so its id holds the path to it. */
function systemItems(path: string, list: List<SystemRow>): Item[] {
  const { Expanded, Collapsed, None } = vscode.TreeItemCollapsibleState;
  return items(list, (row) => {
    const id = `${path} ${row.label} ${row.entity}`;
    return Object.assign(entityItem(id, row), {
      description: [row.duty, count(row.elements, 'element')].filter(Boolean).join(' · '),
      tooltip: row.level === 'technical' ? `Technical system: ${row.label}` : row.label,
      iconPath: new vscode.ThemeIcon(LEVEL_ICONS[row.level] ?? 'layers'),
      collapsibleState: row.systems.total === 0 ? None : list.total <= 5 ? Expanded : Collapsed,
      children: systemItems(id, row.systems),
    });
  });
}

function items<Row>(list: List<Row>, item: (row: Row) => Item): Item[] {
  const more = list.total - list.items.length;
  return [...list.items.map(item), ...(more > 0 ? [new Item(`and ${figure(more)} more`)] : [])];
}

function entityItem(id: string, { entity, label }: { entity: number; label: string }): Item {
  const command = { command: 'ifc-plumb.goToGlobalId', title: 'Show in the Text', arguments: [String(entity)] };
  return Object.assign(new Item(label), { id, entity, command });
}

function icon(name: string, colour: string): vscode.ThemeIcon {
  return new vscode.ThemeIcon(name, new vscode.ThemeColor(colour));
}
