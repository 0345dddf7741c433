// Makes a model of a scene.
import { group } from 'd3-array';
import { growForest } from './forest';
import type { FindingRow, Scene } from './generated';
import type { Finding, Link, Model, Node, Port, Rule } from './model';
import { attachResults } from './results';

export function resolve(data: Scene): Model {
  const ports: Port[] = [];
  const nodes = data.elements.map((element, index) => {
    const node: Node = { index, element, ports: [], findings: [], outcomes: [], network: undefined, parent: undefined, feed: undefined, run: undefined, children: [] };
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
  for (const { ports: indices, flows = false, inferred } of data.links) {
    const [first, second] = [ports[indices[0]], ports[indices[1]]];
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
  for (const results of data.results) attachResults(results, byId);
  return { scene: data, nodes, byId, ports, links, networks: growForest(nodes), rules: attachFindings(data, byId, portById) };
}

/** In the order of their most important causes. */
function attachFindings({ causes, findings }: Scene, nodes: Map<number, Node>, ports: Map<number | null, Port>): Rule[] {
  const byCause = group(findings, ({ cause }) => cause);
  const rules = [...group(causes.entries(), ([, { code, severity }]) => `${severity} ${code}`)].flatMap(([key, same]) => {
    if (!same[0]) return [];
    const rule: Rule = { key, code: same[0][1].code, severity: same[0][1].severity, causes: [], findings: [] };
    const attach = (finding: FindingRow): Finding => ({ ...finding, rule, node: nodes.get(finding.element ?? -1), port: ports.get(finding.entity ?? -1) });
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
