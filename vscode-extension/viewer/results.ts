// What the disciplines have calculated, on the model's nodes.
import type { DisciplineResults, StepResult, TerminalResult } from './generated';
import { across, type Model, type Node, type Outcome, type Point } from './model';

/** An element on the way to a terminal. */
export interface Stage {
  node: Node;
  step: StepResult;
  /** From the source to its outlet; `undefined` once a port has no position. */
  distance: number | undefined;
  /** The head that the terminal's budget starts with, less the losses so far. */
  left: number;
}

export function attachResults(results: DisciplineResults, nodes: Map<number, Node>): void {
  const lost: number[] = [];
  for (const { element, previous, loss, text } of results.steps) {
    lost.push((lost[previous ?? -1] ?? 0) + (loss ?? 0));
    const node = nodes.get(element);
    // The steps of a head are told in its chart.
    if (node && text && !results.isHead) node.carries ??= text;
  }
  for (const terminal of results.terminals) {
    const head = (terminal.budget?.start ?? NaN) - (lost[terminal.ends[0] ?? -1] ?? NaN);
    nodes.get(terminal.element)?.outcomes.push({ results, terminal, head });
  }
}

export function worstResult({ outcomes }: Node): TerminalResult | undefined {
  const withStatus = (status: string): Outcome | undefined => outcomes.find(({ terminal }) => terminal.status === status);
  return (withStatus('fail') ?? withStatus('unknown') ?? outcomes[0])?.terminal;
}

export function headOutcome({ outcomes }: Node): Outcome | undefined {
  return outcomes.find(({ results }) => results.isHead);
}

/** Each of a terminal's paths, from its source. */
export function pathsTo(model: Model, { results, terminal }: Outcome): Stage[][] {
  return terminal.ends.map((end) => {
    const steps: StepResult[] = [];
    for (let step = results.steps[end]; step; step = results.steps[step.previous ?? -1]) steps.push(step);
    const stages: Stage[] = [];
    let [left, distance, last]: [number, number | undefined, Point | undefined] = [terminal.budget?.start ?? NaN, 0, undefined];
    for (const step of steps.reverse()) {
      const node = model.byId.get(step.element);
      if (!node) continue;
      const at = node.ports.find((port) => port.links.some((link) => across(link, port).owner.element.id === step.to))?.data.at ?? undefined;
      const from = last ?? at;
      distance = distance === undefined || !at || !from ? undefined : distance + Math.hypot(at[0] - from[0], at[1] - from[1], at[2] - from[2]);
      last = at;
      left -= step.loss ?? 0;
      stages.push({ node, step, distance, left });
    }
    return stages;
  });
}

/** By node index, and NaN where it is not known. */
export function valuesOf(model: Model, results: DisciplineResults): Float64Array {
  const { steps, isHead } = results;
  const values = new Float64Array(model.nodes.length).fill(NaN);
  const byStep: number[] = [];
  for (const { element, previous, value } of steps) {
    const node = model.byId.get(element);
    // A fitting may have no figure of its own, but a head is missing only where it is not known.
    const own = value ?? (!isHead && node?.element.shape === 'fitting' ? (byStep[previous ?? -1] ?? NaN) : NaN);
    byStep.push(own);
    if (node && (isHead || !((values[node.index] ?? NaN) >= own))) values[node.index] = own;
  }
  for (const { index, outcomes } of model.nodes) {
    for (const { terminal, head } of outcomes.filter((outcome) => outcome.results === results)) {
      if (!isHead) values[index] = byStep[terminal.ends[0] ?? -1] ?? NaN;
      else if (!terminal.unknown) values[index] = head;
    }
  }
  return values;
}
