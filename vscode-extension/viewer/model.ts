// A scene with its ids resolved, so that everything else follows references.
import type { CauseRow, DisciplineResults, ElementRow, FindingRow, PortRow, Scene, Severity, TerminalResult } from './generated';
import { idText } from './words';

export type Point = readonly [number, number, number];

export interface Model {
  scene: Scene;
  nodes: Node[];
  byId: Map<number, Node>;
  ports: Port[];
  links: Link[];
  /** The largest first. An element that is linked to nothing is a network of one. */
  networks: Network[];
  /** The most severe first. */
  rules: Rule[];
}

export interface Node {
  index: number;
  element: ElementRow;
  ports: Port[];
  findings: Finding[];
  /** One for each discipline that it is a terminal of. */
  outcomes: Outcome[];
  /** What is said of it as a step. */
  carries?: string;
  network: Network | undefined;
  parent: Node | undefined;
  /** The link to its parent. */
  feed: Link | undefined;
  /** The run that it is folded into when the drawing is reduced. */
  run: Node[] | undefined;
  /** The longest branch first. */
  children: Node[];
}

export interface Outcome {
  results: DisciplineResults;
  terminal: TerminalResult;
  /** What is left of its budget; NaN if it has none. */
  head: number;
}

export interface Port {
  index: number;
  data: PortRow;
  owner: Node;
  links: Link[];
  findings: Finding[];
}

export interface Link {
  ports: [Port, Port];
  flows: boolean;
  inferred: string | null | undefined;
}

export interface Network {
  rank: number;
  root: Node;
  /** Each after its parent. */
  nodes: Node[];
}

export interface Finding extends FindingRow {
  rule: Rule;
  node: Node | undefined;
  port: Port | undefined;
}

/** The findings that one edit mends, its worst first. */
export interface Cause {
  data: CauseRow;
  findings: Finding[];
}

/** The causes that share a code and a severity, and all their findings. */
export interface Rule {
  key: string;
  code: string;
  severity: Severity;
  causes: Cause[];
  findings: Finding[];
}

export function across(link: Link, port: Port): Port {
  return link.ports[link.ports[0] === port ? 1 : 0];
}

/** 1 if the flow leaves by this port, -1 if it enters, 0 if that is not known. */
export function sense(link: Link | undefined, port: Port): number {
  return link?.flows ? (link.ports[0] === port ? 1 : -1) : 0;
}

export function label({ element }: Node): string {
  return `${element.noun} ${element.file ?? ''}${idText(element.id)}`;
}

/** Pipes and fittings, which a drawing shows as lines alone. */
export function isPlain({ element }: Node): boolean {
  return element.shape === 'segment' || element.shape === 'fitting';
}

/** An open port is expected only if its finding says so. */
export function isExpected(port: Port): boolean {
  return port.findings.some(({ code, severity }) => code === 'dangling-port' && (severity === 'hint' || severity === 'info'));
}
