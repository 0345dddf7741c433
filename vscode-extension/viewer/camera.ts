// An orthographic camera. A flat drawing has a scale for each axis, so that its rows stay readable at any width.
import { cross, extent, greatest, range, rollup, sum } from 'd3-array';
import type { Drawing } from './drawing';
import type { Point } from './model';

/** Pixel positions of a drawing's points. Depth grows towards the viewer. */
export class Projection {
  private readonly values: Float64Array;

  constructor(count: number) {
    this.values = new Float64Array(3 * count);
  }

  x(point: number): number {
    return this.values[3 * point] ?? NaN;
  }

  y(point: number): number {
    return this.values[3 * point + 1] ?? NaN;
  }

  depth(point: number): number {
    return this.values[3 * point + 2] ?? NaN;
  }

  set(point: number, x: number, y: number, depth: number): void {
    this.values[3 * point] = x;
    this.values[3 * point + 1] = y;
    this.values[3 * point + 2] = depth;
  }
}

const DEGREE = Math.PI / 180;
/** Pixels for a step and a row of a flat drawing, at most. */
const WIDEST_STEP = 90;
const TALLEST_ROW = 46;
const INDENT = 30;

export class Camera {
  width = 1;
  height = 1;
  /** Pixels for one unit across and down. */
  scaleX = 1;
  scaleY = 1;
  /** Whether the user has moved it since it was fitted. */
  isMoved = false;
  private centre: Point = [0, 0, 0];
  private azimuth: number | undefined;
  private elevation = 24 * DEGREE;
  private fittedX = 1;
  private fittedY = 1;
  /** How far a flat drawing is zoomed in. */
  private level = 1;

  constructor(readonly isFlat: boolean) {}

  /** The world directions of right, down and towards the viewer. */
  axes(): [Point, Point, Point] {
    if (this.isFlat) return [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
    const [cos, sin] = [Math.cos(this.azimuth ?? 0), Math.sin(this.azimuth ?? 0)];
    const [level, up] = [Math.cos(this.elevation), Math.sin(this.elevation)];
    return [[cos, sin, 0], [sin * up, -cos * up, -level], [sin * level, -cos * level, up]];
  }

  project(drawing: Drawing, into: Projection): void {
    const [[rx, ry, rz], [dx, dy, dz], [tx, ty, tz]] = this.axes();
    const { centre: [cx, cy, cz], scaleX, scaleY, width, height } = this;
    const { coordinates } = drawing;
    for (let point = 0; 3 * point < coordinates.length; point++) {
      const x = (coordinates[3 * point] ?? 0) - cx;
      const y = (coordinates[3 * point + 1] ?? 0) - cy;
      const z = (coordinates[3 * point + 2] ?? 0) - cz;
      into.set(point, width / 2 + (x * rx + y * ry + z * rz) * scaleX, height / 2 + (x * dx + y * dy + z * dz) * scaleY, x * tx + y * ty + z * tz);
    }
    const shrink = Math.min(1, scaleY / 26);
    for (const { point, dx: across, dy: down } of drawing.nudges) into.set(point, into.x(point) + across * shrink, into.y(point) + down * shrink, 0);
  }

  fit(drawing: Drawing): void {
    if (drawing.framed.length === 0) return;
    if (this.azimuth === undefined && !this.isFlat) this.chooseAngle(drawing);
    this.frame(drawing, drawing.framed);
    this.isMoved = false;
    [this.fittedX, this.fittedY, this.level] = [this.scaleX, this.scaleY, 1];
  }

  pan(dx: number, dy: number): void {
    const [right, down] = this.axes();
    this.centre = moved(moved(this.centre, right, -dx / this.scaleX), down, -dy / this.scaleY);
    this.isMoved = true;
  }

  /** What is at the pixel (x, y) stays there. */
  zoom(factor: number, x = this.width / 2, y = this.height / 2): void {
    const [dx, dy] = [x - this.width / 2, y - this.height / 2];
    this.pan(-dx, -dy);
    if (this.isFlat) {
      // Each axis stops where it has room enough, and steps wait for the rows to become readable.
      this.level = clamp(this.level * factor, 0.5, WIDEST_STEP / Math.min(this.fittedX, this.fittedY));
      this.scaleX = Math.min(this.fittedX * this.level, Math.max(this.fittedX, this.fittedY * this.level), WIDEST_STEP);
      this.scaleY = Math.min(this.fittedY * this.level, TALLEST_ROW);
    } else {
      this.scaleX = this.scaleY = clamp(this.scaleX * factor, Math.min(this.fittedX / 1e3, 1), Math.max(this.fittedX, 1e4));
    }
    this.pan(dx, dy);
  }

  /** By pixels dragged. */
  orbit(dx: number, dy: number): void {
    this.azimuth = (this.azimuth ?? 0) - dx * 0.4 * DEGREE;
    this.elevation = clamp(this.elevation + dy * 0.4 * DEGREE, -90 * DEGREE, 90 * DEGREE);
    this.isMoved = true;
  }

  /** Moves the centre along the line of sight, which changes only what an orbit turns about. */
  advance(depth: number): void {
    this.centre = moved(this.centre, this.axes()[2], depth);
  }

  lookAt(place: Point): void {
    this.centre = place;
    this.isMoved = true;
  }

  /** The corner of the building from which the drawing is largest and hides least of itself. */
  private chooseAngle(drawing: Drawing): void {
    const sample = <T>(all: T[]): T[] => all.filter((_, index) => index % Math.ceil(all.length / 400) === 0);
    const points = sample(drawing.framed);
    const ends = sample(drawing.strokes).map(({ from, to }) => [drawing.at(from), drawing.at(to)] as const);
    const parts = range(0, 1, Math.max(ends.length / 1500, 1 / 24));
    const places = [...points.map((point) => drawing.at(point)), ...ends.flatMap(([a, b]) => parts.map((part) => moved(a, moved(b, a, -1), part)))];
    // From higher up, storeys hide each other and heights are hard to judge.
    const elevations = drawing.plates.length > 1 ? [18] : [22, 36];
    const angles = cross([34, -34, 56, -56, 146, -146, 124, -124], elevations, (around, above) => [drawing.grain + around * DEGREE, above * DEGREE] as const);
    const best = greatest(angles, (angle) => {
      [this.azimuth, this.elevation] = angle;
      this.frame(drawing, points);
      const [right, down, towards] = this.axes();
      const cell = (place: Point, axis: Point): number => (dot(moved(place, this.centre, -1), axis) * this.scaleX * 23) / Math.min(this.width, this.height);
      const cells = rollup(places, (within) => extent(within, (place) => cell(place, towards)), (place) => Math.floor(cell(place, right)) * 4096 + Math.floor(cell(place, down)));
      // A cell that holds things far apart in depth is a crossing.
      return sum(cells.values(), ([near = 0, far = 0]) => (far - near > 2.5 ? -3 : 1));
    });
    if (best) [this.azimuth, this.elevation] = best;
  }

  private frame(drawing: Drawing, points: number[]): void {
    const axes = this.axes();
    const ranges = axes.map((axis) => {
      let [low, high] = [Infinity, -Infinity];
      for (const point of points) {
        const along = dot(drawing.at(point), axis);
        low = Math.min(low, along);
        high = Math.max(high, along);
      }
      return { middle: (low + high) / 2, size: Math.max(high - low, 1) };
    });
    this.centre = axes.reduce<Point>((centre, axis, index) => moved(centre, axis, ranges[index]?.middle ?? 0), [0, 0, 0]);
    const [across, down] = [ranges[0]?.size ?? 1, ranges[1]?.size ?? 1];
    const room = (pixels: number): number => Math.max(pixels, 20);
    const tall = room(this.height - 64) / down;
    if (!this.isFlat) {
      this.scaleX = this.scaleY = Math.min(room(0.84 * this.width) / across, tall);
      return;
    }
    const forLabels = Math.min(0.38 * this.width, 250);
    this.scaleX = Math.min(room(this.width - INDENT - 56) / across, room(this.width - INDENT - forLabels) / drawing.lastLabel, WIDEST_STEP);
    this.scaleY = Math.min(tall, TALLEST_ROW);
    this.pan(INDENT - (this.width - across * this.scaleX) / 2, 0);
  }
}

function moved(from: Point, along: Point, by: number): Point {
  return [from[0] + along[0] * by, from[1] + along[1] * by, from[2] + along[2] * by];
}

function dot(a: Point, b: Point): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}
