// A scene with its ids resolved, so that everything else follows references.
import { group } from 'd3-array';
import { growForest } from './forest';
import type * as scene from './scene';
import { attachServices } from './services';
import { idText } from './words';

export interface Model {
  scene: scene.Scene;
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
  element: scene.Element;
  ports: Port[];
  findings: Finding[];
  terminal: scene.Terminal | undefined;
  /** What the other services say of it, as their terminal and as a step. */
  judged?: { service: scene.Service; terminal: scene.Judged }[];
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

export interface Port {
  index: number;
  data: scene.Port;
  owner: Node;
  links: Link[];
  findings: Finding[];
}

export interface Link {
  ports: [Port, Port];
  flows: boolean;
  inferred: string | undefined;
}

export interface Network {
  rank: number;
  root: Node;
  /** Each after its parent. */
  nodes: Node[];
}

export interface Finding extends scene.Finding {
  rule: Rule;
  node: Node | undefined;
  port: Port | undefined;
}

/** The findings that one edit mends, its worst first. */
export interface Cause {
  data: scene.Cause;
  findings: Finding[];
}

/** The causes that share a code and a severity, and all their findings. */
export interface Rule {
  key: string;
  code: string;
  severity: scene.Severity;
  causes: Cause[];
  findings: Finding[];
}

export function resolve(data: scene.Scene): Model {
  const ports: Port[] = [];
  const nodes = data.elements.map((element, index) => {
    const node: Node = { index, element, ports: [], findings: [], terminal: undefined, network: undefined, parent: undefined, feed: undefined, run: undefined, children: [] };
    for (const port of element.ports) {
      const resolved: Port = { index: ports.length, data: port, owner: node, links: [], findings: [] };
      ports.push(resolved);
      node.ports.push(resolved);
    }
    return node;
  });
  const byId = new Map(nodes.map((node) => [node.element.id, node]));
  const portById = new Map(ports.map((port) => [port.data.id, port]));
  const links: Link[] = [];
  for (const { ports: places, flows = false, inferred } of data.links) {
    const [first, second] = [ports[places[0]], ports[places[1]]];
    if (!first || !second) continue;
    const link: Link = { ports: [first, second], flows, inferred };
    links.push(link);
    first.links.push(link);
    second.links.push(link);
  }
  for (const ids of data.runs) {
    const run = ids.flatMap((id) => byId.get(id) ?? []);
    for (const node of run) node.run = run;
  }
  for (const terminal of data.water.terminals) {
    const node = byId.get(terminal.element);
    if (node) node.terminal = terminal;
  }
  attachServices(data.services, byId);
  return { scene: data, nodes, byId, ports, links, networks: growForest(nodes), rules: attachFindings(data, byId, portById) };
}

/** In the order of their most important causes. */
function attachFindings({ causes, findings }: scene.Scene, nodes: Map<number, Node>, ports: Map<number | null, Port>): Rule[] {
  const byCause = group(findings, ({ cause }) => cause);
  const rules = [...group(causes.entries(), ([, { code, severity }]) => `${severity} ${code}`)].flatMap(([key, same]) => {
    if (!same[0]) return [];
    const rule: Rule = { key, code: same[0][1].code, severity: same[0][1].severity, causes: [], findings: [] };
    const attach = (finding: scene.Finding): Finding => ({ ...finding, rule, node: nodes.get(finding.element ?? -1), port: ports.get(finding.entity ?? -1) });
    rule.causes = same.map(([index, data]) => ({ data, findings: (byCause.get(index) ?? []).map(attach) }));
    rule.findings = rule.causes.flatMap((cause) => cause.findings);
    return [rule];
  });
  for (const finding of rules.flatMap((rule) => rule.findings)) {
    finding.node?.findings.push(finding);
    finding.port?.findings.push(finding);
  }
  return rules;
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
