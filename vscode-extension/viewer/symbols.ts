// Paints what stands on a point: devices, terminals, open ports, inferred links and the marks of findings.
import { NOWHERE } from './drawing';
import { isOnScreen, opacity, type Frame } from './frame';
import { isExpected, isPlain, type Node, type Port } from './model';
import type { Shape } from './generated';
import { worstResult } from './results';
import type { Theme } from './theme';

export type Symbol = Shape | 'open' | 'inferred' | 'break';

/** Past this many, a symbol is a dot. */
const MAX_SHAPED = 900;

/** What is on the screen, which is also what can be labelled. */
export interface Spots {
  nodes: Node[];
  ports: Port[];
  radius: number;
}

export function paintSymbols(frame: Frame): Spots {
  const { pen, model, drawing, screen, theme, marks, camera } = frame;
  const hasSymbol = (node: Node): boolean => !isPlain(node) || (node.network?.nodes.length === 1 && (drawing.isFlat || !node.element.ends));
  const nodes = model.nodes.filter((node) => (hasSymbol(node) || marks[node.index]) && isOnScreen(frame, drawing.anchor(node)) && frame.isShown(node));
  const ports = model.ports.filter((port) => port.data.open && isOnScreen(frame, drawing.ports[port.index] ?? NOWHERE) && frame.isShown(port.owner));
  const room = drawing.isFlat ? camera.scaleY / 3.2 : Math.sqrt((camera.width * camera.height) / (nodes.length + 1)) / 14;
  const radius = Math.min(5.5, Math.max(2, room));
  const put = (symbol: Symbol, point: number, size: number, colour: string, node: Node, isCrowd: boolean): void => {
    const [x, y] = [screen.x(point), screen.y(point)];
    pen.globalAlpha = Math.max(opacity(frame, node), marks[node.index] ? 0.85 : 0);
    if (isCrowd) {
      pen.fillStyle = colour;
      pen.fillRect(Math.round(x) - 1, Math.round(y) - 1, 2, 2);
    } else {
      paintSymbol(pen, symbol, x, y, size, colour, theme);
    }
  };
  paintJoints(frame);
  for (const port of ports.filter(isExpected)) put('open', drawing.ports[port.index] ?? 0, radius * 0.45, theme.muted, port.owner, ports.length > MAX_SHAPED);
  const inferred = drawing.inferred.filter(({ point, link }) => isOnScreen(frame, point) && frame.isShown(link.ports[0].owner));
  const paintInferred = (size: number): void => {
    for (const { point, link } of inferred) put('inferred', point, size, theme.inferred, link.ports[0].owner, inferred.length > MAX_SHAPED);
  };
  // A few go on top. Where every link is inferred, the marks must not bury the lines and the symbols.
  const isRare = inferred.length <= 8;
  if (!isRare) paintInferred(0.45 * radius);
  const [marked, quiet] = [nodes.filter((node) => marks[node.index]), nodes.filter((node) => !marks[node.index])];
  for (const group of [quiet, marked.reverse()]) {
    for (const node of group) {
      const [point, mark] = [drawing.anchor(node), marks[node.index]];
      const isCrowd = group.length > MAX_SHAPED && node.element.shape !== 'source';
      if (mark && !isCrowd && !mark.port?.data.open) halo(frame, mark.port ? portPoint(frame, mark.port) : point, radius, theme[mark.severity]);
      if (hasSymbol(node)) put(node.element.shape, point, radius, symbolColour(frame, node), node, isCrowd);
      else if (mark && !mark.port) put('fitting', point, radius, theme[mark.severity], node, isCrowd);
    }
  }
  if (isRare) paintInferred(0.9 * radius);
  const unexpected = ports.filter((port) => !isExpected(port));
  for (const port of unexpected) {
    const [point, mark] = [drawing.ports[port.index] ?? 0, port.findings.find(({ rule }) => frame.isMarked(rule))];
    const colour = mark ? theme[mark.severity] : theme.muted;
    if (mark && unexpected.length <= MAX_SHAPED) halo(frame, point, radius, colour);
    put('open', point, radius * 0.9, colour, port.owner, unexpected.length > MAX_SHAPED);
  }
  paintBreaks(frame, radius);
  paintSelection(frame, radius);
  return { nodes, ports: unexpected, radius };
}

export function portPoint({ drawing }: Frame, port: Port): number {
  const own = drawing.ports[port.index] ?? NOWHERE;
  return own === NOWHERE ? drawing.anchor(port.owner) : own;
}

/** A verdict or a finding shows whatever the lines are coloured by. */
function symbolColour({ theme, colours, marks }: Frame, node: Node): string {
  const [{ index }, terminal] = [node, worstResult(node)];
  const mark = marks[index];
  if (terminal?.status === 'fail') return theme.fail;
  if (mark && !mark.port) return theme[mark.severity];
  return terminal ? theme[terminal.status] : (colours[index] ?? theme.other);
}

/** In the schematic, a dot where a branch leaves and a notch where two elements meet. */
function paintJoints(frame: Frame): void {
  const { pen, drawing, screen, camera, colours, theme } = frame;
  if (!drawing.isFlat || camera.scaleY < 12) return;
  for (const { kind, from, to, node, other } of drawing.strokes) {
    if (!isOnScreen(frame, from)) continue;
    const at = other ?? node.parent ?? node;
    pen.globalAlpha = opacity(frame, at);
    if (kind === 'fork') {
      paintSymbol(pen, 'fitting', screen.x(from), screen.y(from), 5, colours[at.index] ?? '', theme);
    } else if (kind === 'run' && screen.x(to) - screen.x(from) > 22 && node.parent?.children[0] === node) {
      pen.fillStyle = theme.paper;
      pen.fillRect(screen.x(from) - 0.5, screen.y(from) - 2, 1, 4);
    }
  }
}

/** A cross between the two sides of each break, on top of the lines that may seem whole there. */
function paintBreaks(frame: Frame, radius: number): void {
  const { pen, drawing, screen, theme } = frame;
  for (const { finding, from, to, point } of drawing.breaks.slice(0, MAX_SHAPED)) {
    if (!frame.isMarked(finding.rule) || !isOnScreen(frame, point) || (finding.node && !frame.isShown(finding.node))) continue;
    const colour = theme[finding.rule.severity];
    halo(frame, point, 1.3 * radius, colour);
    pen.globalAlpha = 1;
    pen.strokeStyle = colour;
    pen.lineWidth = 2;
    pen.setLineDash([3, 3]);
    pen.beginPath();
    pen.moveTo(screen.x(from), screen.y(from));
    pen.lineTo(screen.x(to), screen.y(to));
    pen.stroke();
    pen.setLineDash([]);
    paintSymbol(pen, 'break', screen.x(point), screen.y(point), Math.max(4, radius), colour, theme);
  }
}

function paintSelection(frame: Frame, radius: number): void {
  const { pen, drawing, screen, selected, called, theme } = frame;
  pen.globalAlpha = 1;
  pen.lineWidth = 2;
  pen.strokeStyle = theme.accent;
  for (const node of [...(called.size <= MAX_SHAPED ? called.keys() : []), ...(selected ? [selected] : [])]) {
    const point = drawing.anchor(node);
    pen.strokeStyle = node === selected ? theme.ink : theme.accent;
    pen.beginPath();
    pen.arc(screen.x(point), screen.y(point), radius + 6, 0, 2 * Math.PI);
    pen.stroke();
  }
}

function halo({ pen, screen, theme }: Frame, point: number, radius: number, colour: string): void {
  pen.globalAlpha = theme.isContrast ? 0.5 : 0.24;
  pen.fillStyle = colour;
  pen.beginPath();
  pen.arc(screen.x(point), screen.y(point), radius * 2.2, 0, 2 * Math.PI);
  pen.fill();
}

export function paintSymbol(pen: CanvasRenderingContext2D, symbol: Symbol, x: number, y: number, r: number, colour: string, theme: Theme): void {
  const polygon = (...corners: [number, number][]): void => {
    for (const [dx, dy] of corners) pen.lineTo(x + dx * r, y + dy * r);
    pen.closePath();
  };
  let isHollow = true;
  pen.beginPath();
  switch (symbol) {
    case 'valve':
      polygon([-1.1, -0.85], [1.1, 0.85], [1.1, -0.85], [-1.1, 0.85]);
      break;
    case 'pump':
      pen.arc(x, y, 1.2 * r, 0, 2 * Math.PI);
      pen.moveTo(x - 0.5 * r, y - 0.85 * r);
      polygon([1, 0], [-0.5, 0.85]);
      break;
    case 'device':
      pen.rect(x - 0.7 * r, y - 0.7 * r, 1.4 * r, 1.4 * r);
      break;
    case 'proxy':
      polygon([0, -1.1], [1, -0.55], [1, 0.55], [0, 1.1], [-1, 0.55], [-1, -0.55]);
      break;
    case 'open':
      pen.arc(x, y, r, 0, 2 * Math.PI);
      break;
    case 'source':
    case 'equipment':
      pen.roundRect(x - 1.25 * r, y - 1.25 * r, 2.5 * r, 2.5 * r, r / 2);
      isHollow = false;
      break;
    case 'support':
      polygon([0, -0.9], [1.2, 1.1], [-1.2, 1.1]);
      isHollow = false;
      break;
    case 'break':
      polygon([0, -0.5], [0.9, -1.4], [1.4, -0.9], [0.5, 0], [1.4, 0.9], [0.9, 1.4], [0, 0.5], [-0.9, 1.4], [-1.4, 0.9], [-0.5, 0], [-1.4, -0.9], [-0.9, -1.4]);
      isHollow = false;
      break;
    case 'inferred':
      polygon([0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]);
      isHollow = false;
      break;
    case 'terminal':
    case 'segment':
    case 'fitting':
      pen.arc(x, y, symbol === 'terminal' ? 1.1 * r : 0.75 * r, 0, 2 * Math.PI);
      isHollow = false;
  }
  pen.fillStyle = isHollow ? theme.paper : colour;
  pen.strokeStyle = isHollow ? colour : theme.paper;
  pen.lineWidth = isHollow ? Math.min(symbol === 'open' ? 2.2 : 1.6, r / 2.2) : 1;
  pen.fill();
  if (isHollow || (symbol !== 'fitting' && r > 3)) pen.stroke();
}
