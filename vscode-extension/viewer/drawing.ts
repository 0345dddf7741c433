// What a layout makes of a model: points, and the lines and symbols that stand on them.
import type { Finding, Link, Model, Node, Point } from './model';

export interface Stroke {
  from: number;
  to: number;
  node: Node;
  /** `fork` goes down and then across; `gap` spans linked ports that are apart; `loop` is a link outside the tree. */
  kind: 'run' | 'fork' | 'thin' | 'gap' | 'loop';
  /** The element at the other end of a link. */
  other?: Node;
  /** 1 if the flow goes from `from` to `to`, -1 if it goes back. */
  flow?: number;
}

export interface Plate {
  corners: number[];
  name: string;
  elevation: number;
}

export const NOWHERE = -1;

export class Drawing {
  /** x, y and z of each point. */
  readonly coordinates: number[] = [];
  /** Points that stand a fixed number of pixels from their place. */
  readonly nudges: { point: number; dx: number; dy: number }[] = [];
  readonly strokes: Stroke[] = [];
  /** The point of each node and each port, by its index. */
  readonly anchors: Int32Array;
  readonly ports: Int32Array;
  readonly inferred: { link: Link; point: number }[] = [];
  /** Where the network breaks: the two sides, and the point between them. */
  readonly breaks: { finding: Finding; from: number; to: number; point: number }[] = [];
  /** Eight corners, whose bits say which end of x, y and z they are at. */
  readonly boxes: { node: Node; corners: number[] }[] = [];
  readonly plates: Plate[] = [];
  readonly captions: { point: number; title: string; detail: string }[] = [];
  /** The points that a fitted view must show. */
  readonly framed: number[] = [];
  /** The angle of the building to the x axis. */
  grain = 0;
  /** In a flat drawing, how far to the right a row ends in a label. */
  lastLabel = 0;
  /** The elements that are linked to nothing stand too close for each to have a label. */
  hasGrid = false;

  constructor(
    model: Model,
    readonly isFlat: boolean,
  ) {
    this.anchors = new Int32Array(model.nodes.length).fill(NOWHERE);
    this.ports = new Int32Array(model.ports.length).fill(NOWHERE);
  }

  add([x, y, z]: Point): number {
    return this.coordinates.push(x, y, z) / 3 - 1;
  }

  at(point: number): Point {
    const { coordinates } = this;
    return [coordinates[3 * point] ?? NaN, coordinates[3 * point + 1] ?? NaN, coordinates[3 * point + 2] ?? NaN];
  }

  anchor(node: Node): number {
    return this.anchors[node.index] ?? NOWHERE;
  }
}
