// The results of air, heating, drainage and power, on the model's nodes.
import type { Model, Node } from './model';
import type { Service, Status } from './scene';
import { headText } from './words';

export function attachServices(services: Service[], nodes: Map<number, Node>): void {
  for (const service of services) {
    for (const terminal of service.terminals) {
      const node = nodes.get(terminal.element);
      if (node) (node.judged ??= []).push({ service, terminal });
    }
    for (const { element, text } of service.steps) {
      const node = nodes.get(element);
      if (node && text) node.carries ??= text;
    }
  }
}

/** A terminal's worst verdict in any service, with its figure. */
export function outcome({ terminal, judged = [] }: Node): { status: Status; figure: string } | undefined {
  const all = [...(terminal ? [{ status: terminal.status, figure: headText(terminal) }] : []), ...judged.map((own) => own.terminal)];
  return all.find(({ status }) => status === 'fail') ?? all.find(({ status }) => status === 'unknown') ?? all[0];
}

/** The elements on its ways to its fan, producer, outfall or board. */
export function pathsOf(model: Model, { judged = [] }: Node): Node[] {
  return judged.flatMap(({ service: { steps }, terminal }) =>
    terminal.ends.flatMap((end) => {
      const nodes: Node[] = [];
      for (let step = steps[end]; step; step = steps[step.previous ?? -1]) {
        const node = model.byId.get(step.element);
        if (node) nodes.push(node);
      }
      return nodes;
    }),
  );
}

/** By node index, and NaN where it is not known. A fitting that has none takes that of the step before it. */
export function valuesOf(model: Model, { steps, terminals }: Service): Float64Array {
  const values = new Float64Array(model.nodes.length).fill(NaN);
  const byStep: number[] = [];
  for (const { element, previous, value } of steps) {
    const node = model.byId.get(element);
    const own = value ?? (node?.element.shape === 'fitting' ? (byStep[previous ?? -1] ?? NaN) : NaN);
    byStep.push(own);
    if (node && !((values[node.index] ?? NaN) >= own)) values[node.index] = own;
  }
  for (const { element, ends } of terminals) {
    const node = model.byId.get(element);
    if (node) values[node.index] = byStep[ends[0] ?? -1] ?? NaN;
  }
  return values;
}
