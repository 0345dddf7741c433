// Names what matters most, wherever there is room. Zooming in makes room for more.
import { least, range, sum } from 'd3-array';
import type { Stroke } from './drawing';
import { isOnScreen, opacity, type Frame } from './frame';
import { visiblePlates } from './lines';
import { isPlain, type Node } from './model';
import { Occupancy, type Box } from './occupancy';
import { portPoint, type Spots } from './symbols';
import { headOutcome, worstResult } from './results';
import { cut, idText, withMinus } from './words';

export interface PlacedLabel extends Box {
  node: Node;
}

interface Piece {
  text: string;
  colour: string;
  isBold?: boolean;
}

interface Label {
  node: Node;
  point: number;
  /** Lower comes first. */
  rank: number;
  /** Among those of one rank, the least head to spare comes first. */
  margin: number;
  /** The colour of its frame, if it calls for attention. */
  alert: string | undefined;
  /** The user has asked about it. */
  isWanted: boolean;
}

const MAX_TRIED = 220;
const LINE_HEIGHT = 15;
const DIRECTIONS = [[1, 0], [1, -1], [1, 1], [-1, 0], [-1, -1], [-1, 1], [0, -1], [0, 1]] as const;
/** In place of a rule's code, where the rest of the label or the symbol already tells. */
const WORDS: Record<string, string | undefined> = { 'low-pressure': '', 'dangling-port': 'open', 'unsupplied-terminal': 'cut off' };
const widths = new Map<string, number>();

export function paintLabels(frame: Frame, strokes: Stroke[], spots: Spots): PlacedLabel[] {
  const { pen, screen, drawing, camera } = frame;
  const room = new Occupancy(camera.width, camera.height);
  const isCrowded = strokes.length > 4000;
  for (const { from, to, kind } of strokes.filter((_, index) => !isCrowded || index % 8 === 0)) {
    const cornerX = kind === 'fork' ? screen.x(from) : screen.x(to);
    room.addLine(screen.x(from), screen.y(from), cornerX, screen.y(to));
  }
  const points = isCrowded ? [] : [...spots.nodes.map((node) => drawing.anchor(node)), ...spots.ports.map((port) => portPoint(frame, port))];
  for (const point of points) room.take({ x: screen.x(point) - spots.radius, y: screen.y(point) - spots.radius, width: 2 * spots.radius, height: 2 * spots.radius });
  pen.textBaseline = 'middle';
  pen.textAlign = 'left';
  // The buttons, and the compass.
  room.take({ x: camera.width - 36, y: 0, width: 36, height: 108 });
  if (!drawing.isFlat) {
    room.take({ x: camera.width - 64, y: camera.height - 60, width: 64, height: 60 });
    room.take({ x: camera.width - 160, y: camera.height - 32, width: 96, height: 32 });
  }
  paintCaptions(frame, room);
  const placed: PlacedLabel[] = [];
  /** How many labels there are of each rule, and of each noun. */
  const counts = new Map<string, number>();
  for (const label of choose(frame, spots)) {
    const kind = frame.marks[label.node.index]?.code ?? label.node.element.noun;
    const alike = counts.get(kind) ?? 0;
    if (!label.isWanted && isNeedless(frame, label.node, spots, alike)) continue;
    const box = paintLabel(frame, label, room, spots.radius);
    if (!box) continue;
    placed.push({ ...box, node: label.node });
    counts.set(kind, alike + 1);
  }
  paintPlateNames(frame, room);
  return placed;
}

/** Its symbol, or the labels of the `alike` ones before it, say enough until there is room to spare. */
function isNeedless({ drawing, camera, marks }: Frame, node: Node, spots: Spots, alike: number): boolean {
  const [{ shape }, mark, isTight] = [node.element, marks[node.index], spots.radius < 3.5];
  if (shape === 'source' || spots.nodes.length <= 6) return false;
  const isInGrid = drawing.hasGrid && node.network?.nodes.length === 1;
  if (isInGrid && !mark) return true;
  if (drawing.isFlat && node.children.length === 0 && !isTight && !isInGrid) return false;
  if (mark) return alike >= (isTight ? 3 : mark.code in WORDS ? 10 : 2);
  if (isTight || headOutcome(node)) return isTight;
  if (drawing.isFlat) return (shape === 'valve' || alike > 0) && camera.scaleX < 45;
  return alike > 0 || shape === 'valve' || isPlain(node);
}

function choose(frame: Frame, spots: Spots): Label[] {
  const { drawing, marks, selected, called, theme, lit } = frame;
  const labelOf = (node: Node): Label => {
    const [mark, { shape }] = [marks[node.index], node.element];
    const isAlone = node.network?.nodes.length === 1;
    const atBreak = mark?.code === 'unsupplied-terminal' ? drawing.breaks.find(({ finding, point }) => finding === mark && isOnScreen(frame, point))?.point : undefined;
    const own = mark?.port && !(isAlone && drawing.isFlat) && isOnScreen(frame, portPoint(frame, mark.port)) ? portPoint(frame, mark.port) : drawing.anchor(node);
    const ordinary = shape === 'source' ? 4 : node.outcomes.length > 0 ? 5 : shape === 'equipment' ? 6 : shape === 'terminal' ? 7 : isPlain(node) ? 9 : 8;
    const rank = node === selected ? 0 : called.has(node) ? 1 : mark ? (mark.severity === 'error' ? 2 : 3) : ordinary + (isAlone ? 4 : 0);
    const alert = called.has(node) ? theme.accent : mark ? theme[mark.severity] : node === selected ? theme.ink : undefined;
    // The end of a row has one good place for its label, and the rest can go round it.
    const isEnd = drawing.isFlat && node.children.length === 0 && frame.camera.scaleY >= 20 && rank > 1;
    const outcome = headOutcome(node);
    const margin = outcome?.terminal.budget ? outcome.head - outcome.terminal.budget.required || 0 : 0;
    return { node, margin, point: atBreak ?? own, rank: (isEnd ? 1 + rank / 20 : rank) + (lit && !lit.has(node) ? 0.01 : 0), alert, isWanted: rank <= 1 };
  };
  const extra = selected && !spots.nodes.includes(selected) && isOnScreen(frame, drawing.anchor(selected)) ? [selected] : [];
  const labels = [...extra, ...spots.nodes].map(labelOf);
  return labels.sort((a, b) => a.rank - b.rank || a.margin - b.margin).slice(0, MAX_TRIED);
}

/** The forms of a label, the fullest first. Each is a list of lines. */
function wordings(frame: Frame, { node, alert }: Label): Piece[][][] {
  const { theme, marks, called, drawing } = frame;
  const [{ element }, result] = [node, worstResult(node)];
  const mark = marks[node.index];
  const isVague = /^(sanitary|flow) terminal$/.test(element.noun) && !!element.name && element.name.length <= 20;
  const noun = { text: (isVague ? element.name : undefined) ?? element.noun, colour: theme.ink, isBold: !!alert || element.shape === 'source' };
  const id = { text: idText(element.id), colour: theme.muted };
  const figure = result ? [{ text: withMinus(result.figure), colour: theme[result.status], isBold: true }] : [];
  const word = called.get(node) ?? (mark && (WORDS[mark.code] ?? mark.code));
  if (word) {
    const note = { text: word, colour: called.has(node) || !mark ? theme.accent : theme[mark.severity] };
    const stacked = [[noun, id, ...figure], [note]];
    return [...(drawing.isFlat || word.length < 7 ? [[[noun, id, ...figure, note]]] : []), stacked, [[noun, id]]];
  }
  const isEnd = drawing.isFlat && node.children.length === 0;
  const name = isEnd && element.name && element.name.toLowerCase() !== noun.text.toLowerCase() ? [[[noun, id, ...figure, { text: cut(element.name, 32), colour: theme.muted }]]] : [];
  return [...name, ...(alert || isEnd || element.shape === 'source' ? [[[noun, id, ...figure]]] : []), [[noun, ...figure]]];
}

function paintLabel(frame: Frame, label: Label, room: Occupancy, radius: number): Box | undefined {
  const { pen, screen, theme, drawing } = frame;
  const [x, y] = [screen.x(label.point), screen.y(label.point)];
  const [padX, padY] = label.alert ? [6, 2.5] : [1, drawing.isFlat ? -1 : 0];
  const near = radius + (label.alert ? 8 : 4);
  const isEnd = drawing.isFlat && label.node.children.length === 0;
  const options = wordings(frame, label).flatMap((lines, brevity) => {
    const width = Math.max(...lines.map((line) => lineWidth(frame, line))) + 2 * padX;
    const height = lines.length * LINE_HEIGHT + 2 * padY;
    const distances = label.alert ? [near, near + 18, near + 44] : label.rank < 7 && !drawing.isFlat ? [near, near + 16] : [near];
    return distances.flatMap((distance) =>
      DIRECTIONS.map(([dx, dy], order) => {
        const reach = dx && dy ? 0.75 * distance : distance;
        const box = { x: x + dx * reach + ((dx - 1) * width) / 2, y: y + dy * reach + ((dy - 1) * height) / 2, width, height };
        // A leader that runs through another symbol would seem to point at that.
        const isCut = range(near + 4, reach, 8).some((along) => room.cost({ x: x + dx * along - 3, y: y + dy * along - 3, width: 6, height: 6 }) === Infinity);
        const covered = room.cost(box) + (isCut ? (label.isWanted ? 60 : Infinity) : 0);
        const unusual = drawing.isFlat ? (isEnd ? (order ? 40 : 0) : dx ? 2 : 0) : 0;
        const cost = !label.alert && covered > 5 ? Infinity : covered + order / 10 + (distance - near) / 6 + brevity * (label.alert && (!isEnd || lines.flat().length < 3) ? 18 : 4) + unusual;
        return { box, lines, cost, isFar: distance > near };
      }),
    );
  });
  const best = least(options, (option) => option.cost);
  if (!best || best.cost === Infinity) return undefined;
  const { box, lines } = best;
  room.take({ x: box.x - 2, y: box.y - 1, width: box.width + 4, height: box.height + 2 });
  pen.globalAlpha = Math.max(opacity(frame, label.node), label.alert ? 0.9 : 0.7);
  pen.lineWidth = 1;
  pen.strokeStyle = label.alert ?? theme.muted;
  if (best.isFar || label.alert) {
    const [toX, toY] = [Math.min(Math.max(x, box.x + 1), box.x + box.width - 1), Math.min(Math.max(y, box.y + 1), box.y + box.height - 1)];
    room.addLine(x, y, toX, toY);
    const clear = (radius + 1) / Math.hypot(toX - x, toY - y);
    pen.beginPath();
    pen.moveTo(x + (toX - x) * clear, y + (toY - y) * clear);
    pen.lineTo(toX, toY);
    pen.stroke();
  }
  if (label.alert) {
    pen.fillStyle = theme.paper;
    pen.beginPath();
    pen.roundRect(Math.round(box.x) + 0.5, Math.round(box.y) + 0.5, Math.round(box.width), box.height, 4);
    pen.fill();
    pen.stroke();
  }
  lines.forEach((line, index) => {
    write(frame, line, box.x + padX, box.y + padY + (index + 0.5) * LINE_HEIGHT + 1);
  });
  return box;
}

function paintCaptions(frame: Frame, room: Occupancy): void {
  const { pen, drawing, screen, theme, camera } = frame;
  let lastY = -Infinity;
  pen.globalAlpha = 1;
  for (const { point, title, detail } of drawing.captions) {
    const [x, y] = [Math.max(screen.x(point) - 8, 8), screen.y(point) - (camera.scaleY < 10 ? 8 : 0)];
    if (y < 0 || y > camera.height || y - lastY < 40) continue;
    const line = [{ text: title, colour: theme.ink, isBold: true }, { text: ` ${cut(detail, 60)}`, colour: theme.muted }];
    write(frame, line, x, y);
    room.take({ x, y: y - 7, width: lineWidth(frame, line), height: 14 });
    lastY = y;
  }
}

/** At a corner that has room, the leftmost first. */
function paintPlateNames(frame: Frame, room: Occupancy): void {
  const { pen, screen, theme, camera } = frame;
  pen.globalAlpha = 1;
  for (const { corners, name } of visiblePlates(frame)) {
    const line = [{ text: cut(name, 32), colour: theme.muted }];
    const width = lineWidth(frame, line);
    const [left = 0, second = 0, third = 0, right = 0] = corners.toSorted((a, b) => screen.x(a) - screen.x(b));
    const places = (frame.drawing.plates.length > 8 ? [left] : [left, right, second, third]).map((corner) => ({
      x: Math.min(Math.max(screen.x(corner) + (corner === right ? 6 : -width - 6), 4), camera.width - width - 4),
      y: screen.y(corner) - 18,
    }));
    const box = places.map((place) => ({ ...place, width, height: 14 })).find((place) => room.cost(place) < 6);
    if (!box) continue;
    write(frame, line, box.x, box.y + 8);
    room.take(box);
  }
}

function write(frame: Frame, line: Piece[], left: number, y: number): void {
  const { pen, theme } = frame;
  let x = Math.round(left);
  pen.strokeStyle = theme.paper;
  pen.lineWidth = 3;
  for (const piece of line) {
    pen.font = font(frame, piece);
    pen.fillStyle = piece.colour;
    pen.strokeText(piece.text, x, Math.round(y));
    pen.fillText(piece.text, x, Math.round(y));
    x += pieceWidth(frame, piece) + 5;
  }
}

function lineWidth(frame: Frame, line: Piece[]): number {
  return sum(line, (piece) => pieceWidth(frame, piece) + 5) - 5;
}

function pieceWidth(frame: Frame, piece: Piece): number {
  const key = font(frame, piece) + piece.text;
  let width = widths.get(key);
  if (width === undefined) {
    if (widths.size > 20_000) widths.clear();
    frame.pen.font = font(frame, piece);
    widths.set(key, (width = frame.pen.measureText(piece.text).width));
  }
  return width;
}

function font({ theme }: Frame, { isBold }: Piece): string {
  return `${isBold ? 600 : 400} 11px ${theme.font}`;
}
