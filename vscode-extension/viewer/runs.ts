// The reduced drawing, in which each run of segments and fittings is one straight line.
import { button, html, type Child } from './dom';
import { NOWHERE, type Drawing } from './drawing';
import { across, label, sense, type Model, type Node, type Port, type Point } from './model';
import type { Actions } from './panel';
import { count, figure } from './words';

const MAX_LISTED = 200;

/** Lays each run of a 3D drawing on the line between its ends. Its elements share that line evenly, so each can still be picked. */
export function straighten(drawing: Drawing, model: Model): void {
  const place = (port: Port | undefined): number => (port?.data.at ? (drawing.ports[port.index] ?? NOWHERE) : NOWHERE);
  const moved = new Set<Node>();
  const strokes = drawing.strokes.splice(0);
  for (const run of new Set(model.nodes.map((node) => node.run ?? []).filter(({ length }) => length > 1))) {
    const [start, end] = [place(outerPort(run, 0)), place(outerPort(run, -1))];
    if (start === NOWHERE || end === NOWHERE) continue;
    const [a, b] = [drawing.at(start), drawing.at(end)];
    const along = (step: number): number => drawing.add(a.map((own, axis) => own + (((b[axis] ?? own) - own) * step) / run.length) as unknown as Point);
    const flow = direction(run);
    run.forEach((node, step) => {
      const anchor = (drawing.anchors[node.index] = along(step + 0.5));
      for (const port of node.ports) if (port.data.open) drawing.ports[port.index] = anchor;
      drawing.strokes.push({ from: along(step), to: along(step + 1), node, kind: 'run', flow });
      moved.add(node);
    });
  }
  for (const stroke of strokes) if (!moved.has(stroke.node) || (stroke.other && stroke.other.run !== stroke.node.run)) drawing.strokes.push(stroke);
  for (const mark of drawing.inferred) if (mark.link.ports.every(({ owner }) => moved.has(owner))) mark.point = drawing.anchor(mark.link.ports[0].owner);
}

/** The panel's list of a run's elements, along the flow. */
export function runDetails({ run }: Node, actions: Actions): Child {
  if (!run) return undefined;
  const row = (node: Node): HTMLElement => button('row.brief', () => { actions.choose(node); }, label(node), html('span.muted', ` ${node.element.globalId ?? ''}`));
  const rows = (direction(run) < 0 ? run.toReversed() : run).slice(0, MAX_LISTED).map(row);
  return html('section', html('h3', `In a run of ${count(run.length, 'element')}`), ...rows, run.length > MAX_LISTED && html('p.muted', `and ${figure(run.length - MAX_LISTED)} more`));
}

/** The port by which the first or the last element is linked to what is outside the run. */
function outerPort(run: Node[], end: 0 | -1): Port | undefined {
  return run.at(end)?.ports.find((port) => port.links.some((link) => across(link, port).owner.run !== run));
}

/** 1 if the flow goes from the first element to the last, -1 if it goes back. */
function direction(run: Node[]): number {
  const port = outerPort(run, -1);
  return port ? sense(port.links[0], port) : 0;
}
