// The server's own requests and notifications. docs/view.md describes them.
import type { Position } from 'vscode-languageclient/node';
import type { Key, List, Located, SceneAnswer, Severity, Summary as Generated } from '../viewer/generated';

/** The parameters and the answer of each. */
export interface Requests {
  'ifc-plumb/scene': [{ digest: string | undefined }, SceneAnswer];
  'ifc-plumb/summary': [object, Summary];
  'ifc-plumb/locate': [{ entity: string }, Located];
  'ifc-plumb/elementAt': [{ position: Position }, Key];
}

/** The server has two types named `PortRow`, and only the scene's is generated. */
export type Summary = Omit<Generated, 'openPorts'> & { openPorts: List<{ entity: Key; label: string; name: string | null; severity: Severity | null; message: string | null; inferred: boolean }> };

/** The parameters of each. */
export interface Notifications {
  'ifc-plumb/watch': { uri: string };
  'ifc-plumb/unwatch': { uri: string };
  'ifc-plumb/setLogLevel': { level: string };
}
