// The layout that puts every element where its ports are.
import { extent, group, mean, median } from 'd3-array';
import { Drawing, NOWHERE } from './drawing';
import { isPlain, sense, type Model, type Node, type Port, type Point } from './model';
import { straighten } from './runs';

/** Linked ports that are nearer than this are drawn as meeting. */
const TOUCHING = 0.002;
/** Elements further from the middle than this many times the usual distance are not framed. */
const STRAY = 30;

export function spatial(model: Model, isShown: (node: Node) => boolean, isReduced: boolean): Drawing {
  const drawing = new Drawing(model, false);
  for (const { data, index } of model.ports) {
    if (data.at) drawing.ports[index] = drawing.add(data.at);
  }
  for (const node of model.nodes) drawElement(drawing, node);
  const end = (port: Port): number => (port.data.at ? (drawing.ports[port.index] ?? NOWHERE) : drawing.anchor(port.owner));
  for (const link of model.links) {
    const [first, second] = link.ports;
    const [from, to] = [end(first), end(second)];
    if (from === NOWHERE || to === NOWHERE) continue;
    const [a, b] = [drawing.at(from), drawing.at(to)];
    if (distance(a, b) > TOUCHING) drawing.strokes.push({ from, to, node: first.owner, other: second.owner, kind: 'gap' });
    if (link.inferred) drawing.inferred.push({ link, point: drawing.add(middle([a, b])) });
  }
  for (const { data, findings: [finding] } of model.rules.flatMap((rule) => rule.causes)) {
    if (!finding) continue;
    for (const ends of data.spots ?? []) drawing.breaks.push({ finding, from: drawing.add(ends[0]), to: drawing.add(ends[1]), point: drawing.add(middle(ends)) });
  }
  drawing.grain = grain(drawing);
  if (isReduced) straighten(drawing, model);
  const framed = withoutStrays(drawing, model.nodes.filter((node) => isShown(node) && drawing.anchor(node) !== NOWHERE));
  for (const node of framed) drawing.framed.push(drawing.anchor(node));
  const isFramed = new Set(framed);
  for (const { node, from, to, other } of drawing.strokes) if (!other && isFramed.has(node)) drawing.framed.push(from, to);
  for (const { node, corners } of drawing.boxes) if (isFramed.has(node)) drawing.framed.push(...corners);
  addPlates(drawing, model, framed);
  return drawing;
}

function drawElement(drawing: Drawing, node: Node): void {
  const placed = node.ports.filter((port) => port.data.at);
  const point = (port: Port): number => drawing.ports[port.index] ?? NOWHERE;
  const { body, ends, shape } = node.element;
  const hasBox = body && (shape === 'source' || shape === 'equipment') && distance(...body) > 0;
  if (hasBox) {
    const corner = (bits: number): Point => [body[bits & 1 ? 1 : 0][0], body[bits & 2 ? 1 : 0][1], body[bits & 4 ? 1 : 0][2]];
    drawing.boxes.push({ node, corners: [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => drawing.add(corner(bits))) });
  }
  const linked = placed.filter((port) => port.links.length > 0);
  const places = (shape === 'terminal' && linked.length > 0 ? linked : placed).map((port) => drawing.at(point(port)));
  if (places.length === 0 && !body) return;
  const [first, second] = placed;
  const isLine = first && second && placed.length === 2 && isPlain(node);
  // With one connection or none, only its body tells which way it reaches.
  const byBody = body && (hasBox || places.length === 0 || (isPlain(node) && places.length === 1) || (shape === 'segment' && !isLine));
  const anchor = drawing.add(ends ? middle(ends) : byBody ? middle(body) : hub(places));
  drawing.anchors[node.index] = anchor;
  if (ends) {
    const [from, to] = [drawing.add(ends[0]), drawing.add(ends[1])];
    drawing.strokes.push({ from, to, node, kind: 'run' });
    return;
  }
  if (isLine) {
    drawing.strokes.push({ from: point(first), to: point(second), node, kind: 'run', flow: sense(second.links[0], second) || -sense(first.links[0], first) });
    return;
  }
  for (const port of placed) {
    const isBody = hasBox || (shape === 'terminal' && port.links.length === 0);
    drawing.strokes.push({ from: anchor, to: point(port), node, kind: isBody ? 'thin' : 'run' });
  }
}

/** Where the legs of an element meet. For a tee, that is halfway along its run, whose ports are furthest apart. */
function hub(places: Point[]): Point {
  const [a, b, c] = places;
  if (!a || !b || !c || places.length > 3) return middle(places);
  const [ab, bc, ca] = [distance(a, b), distance(b, c), distance(c, a)];
  return middle(ab >= bc && ab >= ca ? [a, b] : bc >= ca ? [b, c] : [c, a]);
}

/** The direction that most level runs are parallel or square to. */
function grain(drawing: Drawing): number {
  let [sine, cosine] = [0, 0];
  for (const { from, to, node } of drawing.strokes) {
    if (node.element.shape !== 'segment') continue;
    const [a, b] = [drawing.at(from), drawing.at(to)];
    const [length, angle] = [Math.hypot(b[0] - a[0], b[1] - a[1]), Math.atan2(b[1] - a[1], b[0] - a[0])];
    sine += length * Math.sin(4 * angle);
    cosine += length * Math.cos(4 * angle);
  }
  return Math.atan2(sine, cosine) / 4;
}

/** One element left at the origin of a georeferenced model would shrink the rest to a dot. */
function withoutStrays(drawing: Drawing, nodes: Node[]): Node[] {
  const places = nodes.map((node) => drawing.at(drawing.anchor(node)));
  const along = (axis: 0 | 1 | 2): number => median(places, (place) => place[axis]) ?? 0;
  const centre: Point = [along(0), along(1), along(2)];
  const distances = places.map((place) => distance(place, centre));
  const furthest = STRAY * Math.max(median(distances) ?? 0, 3);
  return nodes.filter((_, index) => (distances[index] ?? 0) <= furthest);
}

/** A floor under the elements of each storey, turned with the building. */
function addPlates(drawing: Drawing, model: Model, nodes: Node[]): void {
  const [cos, sin] = [Math.cos(drawing.grain), Math.sin(drawing.grain)];
  const bounds = (members: Node[]): [number, number, number, number, number, number] => {
    const places = members.flatMap(({ element, ports }) => [...(element.body ?? []), ...ports.map(({ data }) => data.at).filter((at) => at !== null)]);
    const range = (measure: (place: Point) => number): [number, number] => {
      const [low = 0, high = 0] = extent(places, measure);
      return [low, high];
    };
    return [...range(([x, y]) => x * cos + y * sin), ...range(([x, y]) => y * cos - x * sin), ...range(([, , z]) => z)];
  };
  const [left, right, near, far, bottom, top] = bounds(nodes);
  const size = Math.max(right - left, far - near, top - bottom, 1);
  const margin = 0.06 * Math.max(right - left, far - near, 3);
  for (const [id, members] of group(nodes, ({ element }) => element.storey)) {
    const storey = model.scene.storeys[id ?? -1];
    const elevation = storey?.elevation ?? NaN;
    // A floor far from all that is drawn says nothing about it.
    if (!storey || !(elevation > bottom - size / 2 && elevation < top + size / 2)) continue;
    const [u0, u1, v0, v1] = bounds(members);
    const outline = [[u0 - margin, v0 - margin], [u1 + margin, v0 - margin], [u1 + margin, v1 + margin], [u0 - margin, v1 + margin]] as const;
    const corners = outline.map(([u, v]): Point => [u * cos - v * sin, u * sin + v * cos, elevation]);
    drawing.plates.push({ corners: corners.map((corner) => drawing.add(corner)), name: storey.name, elevation });
    // Its middle is enough to show where it is.
    drawing.framed.push(drawing.add(middle(corners)));
  }
  drawing.plates.sort((a, b) => a.elevation - b.elevation);
}

function middle(places: readonly Point[]): Point {
  const along = (axis: 0 | 1 | 2): number => mean(places, (place) => place[axis]) ?? 0;
  return [along(0), along(1), along(2)];
}

function distance(a: Point, b: Point): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
}
