// The server's own requests. docs/view.md describes them.
import type { Position, Range } from 'vscode-languageclient/node';
import type { Severity, Status } from '../viewer/scene';

export interface Requests {
  'ifc-plumb/scene': [{ digest: string | undefined }, { digest: string; json: string | null }];
  'ifc-plumb/summary': [object, Summary];
  'ifc-plumb/locate': [{ entity: string }, { entity: number; uri: string; range: Range; element: number | null }];
  'ifc-plumb/elementAt': [{ position: Position }, number];
}

export interface Summary {
  elements: number;
  networks: List<Named & { system: string | null; elements: number }>;
  systems: List<System>;
  terminals: List<Named & { status: Status; head: number | null; required: number | null; figure: string | null; verdict: string | null; gap: string | null }>;
  failing: number;
  unknown: number;
  openPorts: List<Named & { severity: Severity | null; message: string | null; inferred: boolean }>;
  inferredLinks: number;
}

export interface System {
  entity: number;
  label: string;
  level: 'integrated' | 'functional' | 'technical';
  duty: string | null;
  elements: number;
  systems: List<System>;
}

export interface List<T> {
  total: number;
  items: T[];
}

export interface Named {
  entity: number;
  label: string;
  name: string | null;
}

/** The answer to the server's command `ifc-plumb.trace`. */
export interface Traced {
  summary: string;
  notes: string[];
  elements: { key: number }[];
  valves: { key: number }[];
  terminals: { key: number }[];
}

/** The parameters of each of the server's own notifications. */
export interface Notifications {
  'ifc-plumb/watch': { uri: string };
  'ifc-plumb/unwatch': { uri: string };
  'ifc-plumb/setLogLevel': { level: string };
}
