// Paints the floors, the boxes and the runs.
import type { Plate, Stroke } from './drawing';
import { opacity, type Frame } from './frame';
import { isPlain } from './model';

/** Up to this many lines are drawn one by one, each over those behind it. */
const MAX_CASED = 1200;
/** Past this many, lines are one pixel wide, which a canvas draws many times faster. */
const MAX_WIDE = 4000;
const CASING = 4;
const BOX_FACES = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]];

/** The lines that cross the screen. Among thousands, those within one pixel are left out. */
export function visibleStrokes({ drawing, screen, camera: { width, height } }: Frame): Stroke[] {
  const isCrowded = drawing.strokes.length > MAX_WIDE;
  return drawing.strokes.filter(({ from, to }) => {
    const [x0, y0, x1, y1] = [screen.x(from), screen.y(from), screen.x(to), screen.y(to)];
    if ((x0 < 0 && x1 < 0) || (y0 < 0 && y1 < 0) || (x0 > width && x1 > width) || (y0 > height && y1 > height)) return false;
    return !isCrowded || Math.round(x0) !== Math.round(x1) || Math.round(y0) !== Math.round(y1);
  });
}

/** Of many floors, only as many as can be told apart. */
export function visiblePlates({ drawing: { plates }, camera }: Frame): Plate[] {
  let last = -Infinity;
  return plates.filter(({ elevation }) => {
    if (plates.length > 8 && (elevation - last) * camera.scaleY < 40) return false;
    last = elevation;
    return true;
  });
}

export function paintPlates(frame: Frame): void {
  const { pen, drawing, theme } = frame;
  pen.lineWidth = 1;
  pen.strokeStyle = theme.faint;
  pen.fillStyle = theme.ink;
  for (const { corners } of visiblePlates(frame)) {
    outline(frame, corners);
    pen.globalAlpha = 0.028;
    if (drawing.plates.length <= 8 && !theme.isContrast) pen.fill();
    pen.globalAlpha = 1;
    pen.stroke();
  }
}

export function paintBoxes(frame: Frame): void {
  const { pen, colours, drawing } = frame;
  pen.lineWidth = 1;
  for (const { node, corners } of drawing.boxes) {
    pen.fillStyle = pen.strokeStyle = colours[node.index] ?? '';
    for (const face of BOX_FACES) {
      outline(frame, face.map((corner) => corners[corner] ?? 0));
      pen.globalAlpha = 0.07 * opacity(frame, node);
      pen.fill();
      pen.globalAlpha = 0.35 * opacity(frame, node);
      pen.stroke();
    }
  }
}

export function paintStrokes(frame: Frame, strokes: Stroke[]): void {
  const { pen, screen, drawing } = frame;
  const isWide = strokes.length <= MAX_WIDE;
  pen.lineCap = isWide ? 'round' : 'butt';
  pen.lineJoin = 'round';
  paintGlow(frame, strokes);
  if (drawing.isFlat || strokes.length > MAX_CASED) {
    paintTogether(frame, strokes, isWide);
    return;
  }
  const depth = ({ from, to }: Stroke): number => screen.depth(from) + screen.depth(to);
  for (const stroke of strokes.toSorted((a, b) => depth(a) - depth(b))) {
    const width = widthOf(frame, stroke);
    if (stroke.kind === 'run' && !frame.lit && frame.isShown(stroke.node)) paintCasing(frame, stroke, width);
    dress(frame, stroke, width);
    pen.beginPath();
    trace(frame, stroke);
    pen.stroke();
  }
  pen.setLineDash([]);
}

/** An arrowhead on each run that is long enough to carry one, where the direction is known. */
export function paintArrows(frame: Frame, strokes: Stroke[]): void {
  if (strokes.length > MAX_CASED) return;
  const { pen, screen, colours, drawing } = frame;
  for (const stroke of strokes) {
    const { from, to, flow, kind, node } = stroke;
    const [dx, dy] = [kind === 'fork' ? 0 : screen.x(to) - screen.x(from), screen.y(to) - screen.y(from)];
    const length = Math.hypot(dx, dy);
    if (!flow || !isPlain(node) || length < (drawing.isFlat ? 44 : 64)) continue;
    const size = 2.6 + 0.7 * widthOf(frame, stroke);
    // Forks from one element share their upper part, so each has its arrow near its own row.
    const part = kind === 'fork' ? 1 - 20 / length : 0.5;
    const [x, y, alongX, alongY] = [screen.x(from) + part * dx, screen.y(from) + part * dy, (flow * size * dx) / length, (flow * size * dy) / length];
    pen.globalAlpha = opacity(frame, node);
    pen.fillStyle = colours[node.index] ?? '';
    pen.beginPath();
    pen.moveTo(x + 1.4 * alongX, y + 1.4 * alongY);
    pen.lineTo(x - alongX - alongY, y - alongY + alongX);
    pen.lineTo(x - alongX + alongY, y - alongY - alongX);
    pen.fill();
  }
}

function paintTogether(frame: Frame, strokes: Stroke[], isWide: boolean): void {
  const { pen, colours } = frame;
  const hairline = 1 / devicePixelRatio;
  let [colour, style] = ['', NaN];
  // Neighbours in the list mostly look alike, and short paths are quicker to draw than one long one.
  pen.beginPath();
  strokes.forEach((stroke, index) => {
    const width = isWide ? widthOf(frame, stroke) : hairline;
    const own = width + 100 * opacity(frame, stroke.node) + (isDashed(stroke) ? 1000 : 0);
    if (own !== style || colours[stroke.node.index] !== colour || index % 64 === 0) {
      pen.stroke();
      pen.beginPath();
      dress(frame, stroke, width);
      [colour, style] = [colours[stroke.node.index] ?? '', own];
    }
    trace(frame, stroke);
  });
  pen.stroke();
  pen.setLineDash([]);
}

/** A band under the selection, and under a path or trace while it is short enough to be told apart. */
function paintGlow(frame: Frame, strokes: Stroke[]): void {
  const { pen, lit, selected, theme } = frame;
  const isLit = ({ node, other = node, kind }: Stroke): boolean => kind !== 'thin' && !!lit?.has(node) && lit.has(other);
  const bands: [Stroke[], number][] = [
    [lit ? strokes.filter(isLit) : [], theme.isContrast ? 0.5 : 0.26],
    [selected ? strokes.filter(({ node, other }) => node === selected && !other) : [], 0.55],
  ];
  pen.strokeStyle = theme.accent;
  pen.lineWidth = strokes.length > MAX_WIDE ? 6 : 12;
  for (const [band, alpha] of bands) {
    if (band.length > MAX_CASED) continue;
    pen.globalAlpha = alpha;
    pen.beginPath();
    for (const stroke of band) trace(frame, stroke);
    pen.stroke();
  }
}

/** Clears a margin beside a line, short of its ends so that its neighbours stay joined to it. */
function paintCasing({ pen, screen, theme }: Frame, { from, to }: Stroke, width: number): void {
  const [dx, dy] = [screen.x(to) - screen.x(from), screen.y(to) - screen.y(from)];
  const inset = (width + CASING) / Math.hypot(dx, dy);
  if (inset > 0.4) return;
  pen.globalAlpha = 0.85;
  pen.strokeStyle = theme.paper;
  pen.lineWidth = width + CASING;
  pen.lineCap = 'butt';
  pen.setLineDash([]);
  pen.beginPath();
  pen.moveTo(screen.x(from) + dx * inset, screen.y(from) + dy * inset);
  pen.lineTo(screen.x(to) - dx * inset, screen.y(to) - dy * inset);
  pen.stroke();
  pen.lineCap = 'round';
}

function widthOf({ camera, drawing }: Frame, { kind, node }: Stroke): number {
  if (kind === 'thin') return 1;
  if (kind === 'gap' || kind === 'loop') return 1.4;
  if (drawing.isFlat) return Math.min(2.6, Math.max(1, camera.scaleY / 5));
  const least = drawing.strokes.length > MAX_CASED ? 1.6 : 2.6;
  // A fitting is as wide as the segment beside it.
  const section = node.element.section ?? node.parent?.element.section ?? node.children[0]?.element.section;
  return Math.min(4.5, Math.max(least, (section?.[0] ?? 0) * camera.scaleX));
}

function isDashed({ kind }: Stroke): boolean {
  return kind === 'gap' || kind === 'loop';
}

function dress(frame: Frame, stroke: Stroke, width: number): void {
  const { pen, colours } = frame;
  pen.strokeStyle = colours[stroke.node.index] ?? '';
  pen.globalAlpha = opacity(frame, stroke.node) * (stroke.kind === 'thin' ? 0.6 : 1);
  pen.lineWidth = width;
  pen.setLineDash(isDashed(stroke) ? [3, 4] : []);
}

function trace({ pen, screen, camera }: Frame, { from, to, kind }: Stroke): void {
  const [x0, y0, x1, y1] = [screen.x(from), screen.y(from), screen.x(to), screen.y(to)];
  pen.moveTo(x0, y0);
  if (kind === 'loop') {
    // Between the rows: over its own, or else under the lower of the two.
    const level = y0 === y1 ? y0 - Math.min(0.62 * camera.scaleY, 26) : Math.max(y0, y1) + Math.min(0.45 * camera.scaleY, 16);
    const radius = Math.min(6, Math.abs(x1 - x0) / 2, camera.scaleY / 3);
    pen.arcTo(x0, level, x1, level, radius);
    pen.arcTo(x1, level, x1, y1, radius);
  } else if (kind === 'fork') {
    const radius = Math.min(8, Math.abs(x1 - x0), Math.abs(y1 - y0));
    if (radius < 2) pen.lineTo(x0, y1);
    else pen.arcTo(x0, y1, x1, y1, radius);
  }
  pen.lineTo(x1, y1);
}

function outline({ pen, screen }: Frame, points: number[]): void {
  pen.beginPath();
  for (const point of points) pen.lineTo(screen.x(point), screen.y(point));
  pen.closePath();
}
