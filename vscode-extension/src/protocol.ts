// The server's own requests and notifications. docs/view.md describes them.
import type { Position } from 'vscode-languageclient/node';
import type { Key, Located, SceneAnswer, Summary } from '../viewer/generated';

/** The parameters and the answer of each. */
export interface Requests {
  'ifc-plumb/scene': [{ digest: string | undefined }, SceneAnswer];
  'ifc-plumb/summary': [object, Summary];
  'ifc-plumb/locate': [{ entity: string }, Located];
  'ifc-plumb/elementAt': [{ position: Position }, Key];
}

/** The parameters of each. */
export interface Notifications {
  'ifc-plumb/watch': { uri: string };
  'ifc-plumb/unwatch': { uri: string };
  'ifc-plumb/setLogLevel': { level: string };
}
