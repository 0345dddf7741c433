// The panel beside the drawing: the whole model, one element, a trace or the matches of a search.
import { greatest, sum } from 'd3-array';
import { headChart } from './chart';
import { button, html, type Child } from './dom';
import type { Trace, TraceMode } from './messages';
import { across, isExpected, label, sense, type Cause, type Finding, type Model, type Node, type Outcome, type Port, type Rule } from './model';
import { headOutcome, pathsTo } from './results';
import { count, figure, idText, quantity, withMinus } from './words';

export interface Actions {
  /** `entity` is where the text goes, if not to the element itself. */
  choose: (node: Node | undefined, entity?: number | null) => void;
  mark: (rule: Rule, isMarked: boolean) => void;
  /** Only an editor can trace. */
  trace: ((mode: TraceMode, from: Node) => void) | undefined;
}

const MAX_LISTED = 50;
const TRACES: [TraceMode, string][] = [['source', 'Source'], ['upstream', 'Upstream'], ['downstream', 'Downstream'], ['isolate', 'Isolate']];

/** `unfolded` holds what the user has opened or closed, so that it survives an edit. */
export function overview(model: Model, isMarked: (rule: Rule) => boolean, unfolded: Map<string, boolean>, actions: Actions): Child[] {
  const { results, omitted } = model.scene;
  const terminals = results.flatMap((own) => own.terminals);
  const assumptions = [...new Set(results.flatMap((own) => own.assumptions))];
  const networks = model.networks.filter(({ nodes }) => nodes.length > 1).length;
  const withStatus = (status: string): number => terminals.filter((terminal) => terminal.status === status).length;
  const open = model.ports.filter((port) => port.data.open && !isExpected(port)).length;
  const tile = (number: number, words: string, tone: string): Child => number > 0 && html(`div.tile.${tone}`, html('b', figure(number)), ' ', words);
  const plural = (number: number, noun: string): string => (number === 1 ? noun : `${noun}s`);
  const [alone, inferred] = [model.networks.length - networks, model.links.filter((link) => link.inferred).length];
  const tiles = [
    tile(withStatus('fail'), withStatus('fail') === 1 ? 'fails' : 'fail', 'error'),
    tile(withStatus('unknown'), 'unknown', 'hint'),
    tile(withStatus('pass'), withStatus('pass') === 1 ? 'passes' : 'pass', 'pass'),
    tile(open, plural(open, 'open port'), 'warning'),
    tile(inferred, plural(inferred, 'inferred link'), 'inferred'),
  ];
  const left = Object.entries(omitted).map(([code, number]) => `${figure(number)} more of ${code}`);
  return [
    html(
      'section',
      html('h2', `${count(networks, 'network')}, ${count(model.nodes.length, 'element')}`),
      alone > 0 && html('p.muted', `${figure(alone)} of them linked to nothing`),
      html('div.tiles', ...tiles),
      assumptions.length > 0 && html('details.muted', html('summary', `${results.every(({ isHead }) => isHead) ? 'Heads' : 'Results'} rest on ${count(assumptions.length, 'assumption')}`), notes(assumptions)),
    ),
    html(
      'section',
      model.rules.length === 0 && html('p.muted', 'No findings.'),
      ...model.rules.map((rule) => ruleList(rule, isMarked(rule), unfolded, actions)),
      left.length > 0 && html('p.muted', `Not listed or marked: ${left.join(', ')}.`),
    ),
  ];
}

function ruleList(rule: Rule, isMarked: boolean, unfolded: Map<string, boolean>, actions: Actions): HTMLElement {
  const toggle = Object.assign(document.createElement('input'), { type: 'checkbox', checked: isMarked, title: 'Mark in the drawing', ariaLabel: `Mark ${rule.code} in the drawing` });
  toggle.addEventListener('change', () => {
    actions.mark(rule, toggle.checked);
  });
  const row = ({ node, entity, message, code }: Finding): HTMLElement => {
    const outcome = code === 'low-pressure' && node && headOutcome(node);
    const head = outcome && html('b.error', ` ${withMinus(outcome.terminal.figure)}`);
    const words = node ? [label(node), head, html('span.muted', ` ${node.element.name ?? ''}`)] : [entity !== null && html('span.muted', `${idText(entity)} `), message];
    return Object.assign(button(node ? 'row.brief' : 'row', () => { actions.choose(node, entity); }, ...words), { title: message });
  };
  const causeRow = ({ data, findings }: Cause): HTMLElement => {
    const [first] = findings;
    if (first && findings.length === 1 && first.entity === data.entity && !data.spots) return row(first);
    const more = findings.length > 1 && html('span.muted', ` · ${count(findings.length, 'finding')}`);
    const entry = button('row', () => { actions.choose(first?.node, data.entity); }, data.message, more);
    return findings.length > 1 ? html('div.cause', entry, html('details.muted', html('summary', 'each of them'), ...bounded(findings, row))) : entry;
  };
  const summary = html('summary', html(`span.dot.${rule.severity}`), html('span.code', rule.code), html('span.muted', ` ${figure(rule.causes.length)}`), rule.findings.some(({ node }) => node) && toggle);
  summary.title = rule.severity;
  const details = html('details.rule', summary, ...bounded(rule.causes, causeRow));
  details.toggleAttribute('open', unfolded.get(rule.key) ?? (isMarked && rule.causes.length <= 10));
  summary.addEventListener('click', ({ target }) => target !== toggle && unfolded.set(rule.key, !details.hasAttribute('open')));
  return details;
}

export function details(model: Model, node: Node, actions: Actions): Child[] {
  const { element, outcomes } = node;
  const facts = [
    element.class,
    element.tag && `Tag ${element.tag}`,
    element.section && `${element.section.length === 1 ? 'Ø ' : ''}${element.section.map((side) => Math.round(side * 1e4) / 10).join(' × ')} mm`,
    model.scene.storeys[element.storey ?? -1]?.name,
    ...element.systems.map((id) => model.scene.systems[id]),
  ];
  // The verdict, the chart and the list of connections say all that these do.
  const findings = node.findings.filter(({ code, severity }) => !(headOutcome(node) && code === 'low-pressure') && !(code === 'dangling-port' && severity === 'hint'));
  const { trace } = actions;
  return [
    html(
      'section',
      heading(label(node), actions),
      !!element.name && element.name.toLowerCase() !== element.noun && html('p', element.name),
      html('p.muted', facts.filter(Boolean).join(' · ')),
      ...outcomes.flatMap((outcome) => verdict(model, outcome, actions)),
      !!node.carries && html('p', node.carries),
      trace && html('div.actions', ...TRACES.map(([mode, title]) => button('action', () => { trace(mode, node); }, title))),
    ),
    ...outcomes.map((outcome) => !!outcome.terminal.budget && html('section.figure', headChart(outcome, pathsTo(model, outcome)[0] ?? [], actions.choose))),
    html(
      'section',
      ...bounded(findings, (finding) =>
        html(`div.finding.${finding.severity}`, button('row', () => { actions.choose(node, finding.entity); }, finding.message), finding.severity !== 'hint' && notes(finding.notes)),
      ),
      html('h3', node.ports.length > 0 ? 'Connections' : 'No ports, and no connections'),
      ...bounded(node.ports, (port) => portRow(port, actions)),
      !!element.globalId && html('p.muted.guid', `GlobalId ${element.globalId}`),
    ),
  ];
}

function verdict(model: Model, outcome: Outcome, actions: Actions): Child[] {
  const { results, terminal } = outcome;
  const [stages = []] = results.isHead ? pathsTo(model, outcome) : [];
  const worst = greatest(stages, ({ step }) => step.loss ?? 0);
  const lost = `${stages.some(({ step }) => step.uncertain) ? '≥ ' : ''}${quantity(sum(stages, ({ step }) => step.loss), results)}`;
  const word = /^[^:,]*[:,]/.exec(terminal.verdict)?.[0] ?? '';
  return [
    html(`p.verdict.${terminal.status}`, html('b', word), withMinus(terminal.verdict.slice(word.length))),
    !!terminal.unknown && html('p', `Not known: ${terminal.unknown}.`),
    !!worst?.step.loss && html('p', `${lost} is lost, the most (${quantity(worst.step.loss, results)}) in `, link(worst.node, actions)),
  ];
}

function portRow(port: Port, actions: Actions): HTMLElement {
  const others = port.links.slice(0, MAX_LISTED).flatMap((own) => [
    [' from ', ' joins ', ' to '][sense(own, port) + 1],
    link(across(own, port).owner, actions),
    !!own.inferred && html('span.inferred', ` (inferred, ${own.inferred})`),
  ]);
  const state = port.data.open ? (isExpected(port) ? html('span.muted', ' open, as expected') : html('span.warning', ' open')) : ' not known';
  return html('p', html('span.muted', port.data.id === null ? 'with no port,' : idText(port.data.id)), ...(others.length > 0 ? others : [state]));
}

export function traced(model: Model, mode: TraceMode, trace: Trace, actions: Actions): Child[] {
  const list = (title: string, ids: number[]): Child[] => {
    const nodes = ids.flatMap((id) => model.byId.get(id) ?? []);
    return nodes.length === 0 ? [] : [html('h3', `${title} (${figure(nodes.length)})`), ...bounded(nodes, (node) => nodeRow(node, actions))];
  };
  const [valves, terminals] = mode === 'isolate' ? ['Valves to close', 'Terminals cut off'] : ['Valves', 'Terminals'];
  return [
    html('section', heading(mode === 'isolate' ? 'Isolation' : 'Trace', actions), html('p.sentence', trace.summary), notes(trace.notes)),
    html('section', ...list(valves, trace.valves), ...list(terminals, trace.terminals)),
  ];
}

export function matches(nodes: Node[], actions: Actions): Child[] {
  return [html('section', heading(`${count(nodes.length, 'element')} found`, actions), ...bounded(nodes, (node) => nodeRow(node, actions)))];
}

export function tooltip(node: Node): Child[] {
  const { element, outcomes, findings } = node;
  return [
    html('b', label(node)),
    !!element.name && html('p.muted', element.name),
    ...outcomes.map(({ terminal }) => html(`p.${terminal.status}`, withMinus(terminal.verdict))),
    !!node.carries && html('p', node.carries),
    ...[...new Set(findings.map(({ rule }) => rule))].map(({ severity, code }) => html('p', html(`span.dot.${severity}`), code)),
  ];
}

function heading(title: string, actions: Actions): HTMLElement {
  const close = button('close', () => { actions.choose(undefined); }, '×');
  close.title = close.ariaLabel = 'Back to the overview (Esc)';
  return html('h2', title, close);
}

function nodeRow(node: Node, actions: Actions): HTMLElement {
  return button('row.brief', () => { actions.choose(node); }, label(node), html('span.muted', ` ${node.element.name ?? ''}`));
}

function link(node: Node, actions: Actions): HTMLElement {
  return button('link', () => { actions.choose(node); }, label(node));
}

function notes(lines: string[]): HTMLElement {
  return html('ul.muted', ...lines.map((text) => html('li', text)));
}

function bounded<T>(items: T[], row: (item: T) => HTMLElement): Child[] {
  return [...items.slice(0, MAX_LISTED).map(row), items.length > MAX_LISTED && html('p.muted', `and ${figure(items.length - MAX_LISTED)} more`)];
}
