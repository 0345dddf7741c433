// The layout that ignores geometry: each network from left to right, with a row for each branch. A branch that
// rejoins an earlier one climbs back to it, so a flow and its return make a ladder.
import { sort } from 'd3-array';
import { Drawing, NOWHERE } from './drawing';
import { postorder } from './forest';
import { across, isExpected, isPlain, label, type Link, type Model, type Node } from './model';
import { count } from './words';

/** Widths, in steps. */
const SYMBOL = 1.6;
const RUN = 0.9;
const FOLDED = 0.5;
/** Up to this many elements that are linked to nothing are listed by name. More are packed in a grid. */
const MAX_LISTED = 16;
const GRID_COLUMNS = 24;

/** An element's place. */
interface Slot {
  row: number;
  start: number;
  width: number;
  /** It begins a row, or ends one. */
  isFirst: boolean;
  isLast: boolean;
  /** The link by which its branch rejoins an earlier one. */
  merge?: { link: Link; into: Node };
  /** The point where it ends. */
  end: number;
}

export function schematic(model: Model, isShown: (node: Node) => boolean, isReduced: boolean): Drawing {
  const drawing = new Drawing(model, true);
  const branches = (node: Node): Node[] => (node.children.every(isShown) ? node.children : node.children.filter(isShown));
  const slots: (Slot | undefined)[] = model.nodes.map(() => undefined);
  const loose: Node[] = [];
  let row = 0;
  for (const network of model.networks) {
    // A filter cuts a network into pieces.
    const roots = network.nodes.filter((node) => isShown(node) && !(node.parent && isShown(node.parent)));
    if (network.nodes.length === 1 || roots.length === 0) {
      loose.push(...roots);
      continue;
    }
    const systems = [...new Set(network.nodes.flatMap((node) => node.element.systems))].map((id) => model.scene.systems[id] ?? '');
    const detail = [count(network.nodes.length, 'element'), ...(systems.length > 2 ? [count(systems.length, 'system')] : systems)];
    row = caption(drawing, row, `Network of ${label(network.root)}`, detail.join(' · '));
    for (const root of roots) row = giveRows(slots, root, row, branches, isReduced);
    const order = roots.flatMap((root) => postorder(root, branches));
    findMerges(slots, order);
    for (const node of order.reverse()) drawElement(drawing, slots, node);
  }
  drawLinks(drawing, slots, model);
  if (loose.length > 0) drawLoose(drawing, loose, caption(drawing, row, 'Linked to nothing', count(loose.length, 'element')));
  for (let point = 0; point < drawing.coordinates.length / 3; point++) drawing.framed.push(point);
  return drawing;
}

function caption(drawing: Drawing, row: number, title: string, detail: string): number {
  const own = row === 0 ? 0 : row + 0.3;
  drawing.captions.push({ point: drawing.add([0, own, 0]), title, detail });
  return own + 1.5;
}

/** Depth first, so the last branch off a row gets the next row and no lines cross. Returns the next free row. */
function giveRows(slots: (Slot | undefined)[], root: Node, firstRow: number, branches: (node: Node) => Node[], isReduced: boolean): number {
  const pending = [root];
  let row = firstRow;
  for (let first = pending.pop(); first; first = pending.pop(), row++) {
    const line: Node[] = [];
    for (let node: Node | undefined = first; node; ) {
      const [next, ...others]: Node[] = branches(node);
      line.push(node);
      for (const other of others.reverse()) pending.push(other);
      node = next;
    }
    const sizes = widths(line, isReduced);
    line.forEach(({ index }, place) => {
      slots[index] = { row, start: 0, width: sizes[place] ?? RUN, isFirst: place === 0, isLast: place === line.length - 1, end: NOWHERE };
    });
  }
  return row;
}

/** A long run of pipes and bends gets little more room than a short one, which leaves the room to what differs. Reduced, all get the same. */
function widths(line: Node[], isReduced: boolean): number[] {
  const isQuiet = (node: Node | undefined): boolean => !!node && (isReduced ? !!node.run : isPlain(node) && node.ports.length < 3);
  const result: number[] = [];
  while (result.length < line.length) {
    let length = 0;
    while (isQuiet(line[result.length + length])) length++;
    if (length === 0) result.push(line[result.length]?.element.shape === 'fitting' ? RUN : SYMBOL);
    for (let index = 0; index < length; index++) result.push(isReduced ? FOLDED / length : RUN / Math.sqrt(length));
  }
  return result;
}

/** What comes earlier in postorder than the end of a branch is not upstream of it, so it can be moved to its right. */
function findMerges(slots: (Slot | undefined)[], order: Node[]): void {
  const earlier = new Set<Node>();
  for (const node of order) {
    const slot = slots[node.index];
    if (slot?.isLast && node.ports.length > 1) {
      slot.merge = node.ports.flatMap((port) => port.links.map((link) => ({ link, into: across(link, port).owner }))).find(({ into }) => earlier.has(into));
    }
    earlier.add(node);
  }
}

/** After its parent, and after the branches that rejoin at it. */
function drawElement(drawing: Drawing, slots: (Slot | undefined)[], node: Node): void {
  const slot = slots[node.index];
  if (!slot) return;
  const { row, width, isFirst, isLast, merge } = slot;
  const before = node.parent && slots[node.parent.index];
  const fork = isFirst && node.parent && before ? drawing.anchor(node.parent) : NOWHERE;
  const from = before && !isFirst ? before.end : drawing.add([before ? drawing.at(fork)[0] + RUN / 2 : 0, row, 0]);
  const middle = Math.max(slot.start, drawing.at(from)[0]) + (before || isPlain(node) ? width / 2 : 0);
  const anchor = (drawing.anchors[node.index] = drawing.add([middle, row, 0]));
  slot.end = isLast && !isPlain(node) ? anchor : drawing.add([middle + width / 2, row, 0]);
  const flow = node.feed?.flows ? (node.feed.ports[1].owner === node ? 1 : -1) : 0;
  if (fork !== NOWHERE) drawing.strokes.push({ from: fork, to: from, node, kind: 'fork', flow });
  drawing.strokes.push({ from, to: slot.end, node, kind: 'run', flow });
  if (before && node.feed?.inferred) drawing.inferred.push({ link: node.feed, point: from });
  for (const port of (before && node.feed?.ports) ?? []) drawing.ports[port.index] = from;
  drawOpenPorts(drawing, node, isPlain(node) ? [...(isLast && !merge ? [slot.end] : []), ...(before ? [] : [from])] : []);
  if (isLast && node.ports.filter(({ links }) => links.length > 0).length < 2) drawing.lastLabel = Math.max(drawing.lastLabel, middle);
  const joined = merge && slots[merge.into.index];
  if (joined) joined.start = Math.max(joined.start, middle + width / 2 + (RUN - joined.width) / 2);
}

/** Open ports take the free `ends` of the line, and the rest stand on stalks. */
function drawOpenPorts(drawing: Drawing, node: Node, ends: number[]): void {
  const open = node.ports.filter((port) => port.data.open).sort((a, b) => Number(isExpected(a)) - Number(isExpected(b)));
  const stalks = open.length - ends.length;
  const anchor = drawing.anchor(node);
  open.forEach((port, index) => {
    let point = ends[index];
    if (point === undefined) {
      const angle = (index - ends.length - (stalks - 1) / 2) * Math.min(0.75, 4 / stalks) - (node.parent && node.children.length === 0 ? 0.6 : 0);
      const length = isExpected(port) ? 13 : 17;
      point = drawing.add(drawing.at(anchor));
      drawing.nudges.push({ point, dx: length * Math.sin(angle), dy: -length * Math.cos(angle) });
      drawing.strokes.push({ from: anchor, to: point, node, kind: 'thin' });
    }
    drawing.ports[port.index] = point;
  });
}

/** The links that the trees leave out. */
function drawLinks(drawing: Drawing, slots: (Slot | undefined)[], model: Model): void {
  for (const link of model.links) {
    if (link.ports.some(({ owner }) => owner.feed === link || !slots[owner.index])) continue;
    const lateness = (node: Node): number => (slots[node.index]?.merge?.link === link ? Infinity : drawing.at(drawing.anchor(node))[0]);
    const [first, second] = [link.ports[0].owner, link.ports[1].owner];
    const [node, other] = lateness(first) >= lateness(second) ? [first, second] : [second, first];
    const slot = slots[node.index];
    const from = slot?.isLast && !node.ports.some((port) => port.data.open) ? slot.end : drawing.anchor(node);
    if (slot?.merge?.link === link) drawing.strokes.push({ from: drawing.anchor(other), to: from, node, other, kind: 'fork' });
    else drawing.strokes.push({ from, to: drawing.anchor(other), node, other, kind: 'loop' });
    if (link.inferred) drawing.inferred.push({ link, point: from });
  }
}

function drawLoose(drawing: Drawing, nodes: Node[], firstRow: number): void {
  drawing.lastLabel ||= 10;
  drawing.hasGrid = nodes.length > MAX_LISTED;
  const [columns, step] = drawing.hasGrid ? [GRID_COLUMNS, (1.3 * drawing.lastLabel) / GRID_COLUMNS] : [2, 0.8 * drawing.lastLabel];
  sort(nodes, ({ element }) => element.noun).forEach((node, index) => {
    const place = [(index % columns) * step, firstRow - 0.2 + 0.9 * Math.floor(index / columns), 0] as const;
    drawing.anchors[node.index] = drawing.add(place);
    drawOpenPorts(drawing, node, []);
  });
}
