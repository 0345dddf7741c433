// The colour of each element, and the key to those colours.
import { extent, range, rollup } from 'd3-array';
import { scaleLinear } from 'd3-scale';
import type { DisciplineResults, Scene } from './generated';
import type { Finding, Model, Node } from './model';
import { valuesOf } from './results';
import type { Theme } from './theme';
import { idText, quantity } from './words';

export interface Colouring {
  /** By node index. */
  colours: string[];
  key: KeyEntry[];
}

export interface KeyEntry {
  /** Several make a ramp. */
  colours: string[];
  text: string;
}

/** Few, so that the lines of one colour can be drawn together. */
const RAMP_STEPS = 16;

/** The value and the text of the option that colours by a discipline's results. */
export function optionOf(scene: Scene, results: DisciplineResults): { value: string; text: string } {
  const label = results.label.toLowerCase();
  if (results === scene.results.find(({ isHead }) => isHead)) return { value: 'head', text: `By ${label}` };
  return { value: results.name, text: `By ${results.name} ${label}` };
}

export function colour(model: Model, by: string, theme: Theme, marks: (Finding | undefined)[]): Colouring {
  const results = model.scene.results.find((own) => optionOf(model.scene, own).value === by);
  if (results) return byValue(model, theme, results);
  switch (by) {
    case 'system':
      return byGroup(model, theme, (node) => node.element.systems[0], (id) => model.scene.systems[id] ?? '', 'no system');
    case 'network': {
      const name = (rank: number): string => `network of ${idText(model.networks[rank]?.root.element.id ?? 0)}`;
      return byGroup(model, theme, ({ network }) => (network && network.nodes.length > 1 ? network.rank : undefined), name, 'linked to nothing');
    }
    default:
      return byFinding(model, theme, marks);
  }
}

function byFinding(model: Model, theme: Theme, marks: (Finding | undefined)[]): Colouring {
  const used = new Map<string, string>();
  const colours = model.nodes.map(({ element, index }) => {
    const name = marks[index]?.severity ?? element.medium ?? 'other';
    if (!marks[index] && name !== 'other') used.set(name, theme[name]);
    return theme[name];
  });
  return { colours, key: [...used].map(([text, own]) => ({ colours: [own], text })) };
}

function byValue(model: Model, theme: Theme, results: DisciplineResults): Colouring {
  const [values, name] = [valuesOf(model, results), results.label.toLowerCase()];
  // Much head is good, and much loss is bad.
  const palette = results.isHead ? theme.ramp : theme.ramp.toReversed();
  const [low, high] = extent(values);
  const unknown = { colours: [theme.other], text: `${name} not known` };
  if (low === undefined) return { colours: Array.from(values, () => theme.other), key: [unknown] };
  const stops = palette.map((_, index) => (index * (RAMP_STEPS - 1)) / (palette.length - 1));
  const ramp = range(RAMP_STEPS).map(scaleLinear(stops, palette));
  const step = scaleLinear([low, high], [0, RAMP_STEPS - 1]);
  const colours = Array.from(values, (value) => ramp[Math.round(step(value))] ?? theme.other);
  return { colours, key: [{ colours: palette, text: `${name}, ${quantity(low, results)} to ${quantity(high, results)}` }, ...(values.some(Number.isNaN) ? [unknown] : [])] };
}

/** The largest groups come first in the palette, which then repeats. */
function byGroup(model: Model, theme: Theme, groupOf: (node: Node) => number | undefined, name: (group: number) => string, none: string): Colouring {
  const sizes = rollup(model.nodes, (members) => members.length, groupOf);
  const groups = [...sizes.keys()].filter((group) => group !== undefined).sort((a, b) => (sizes.get(b) ?? 0) - (sizes.get(a) ?? 0));
  const palette = new Map<number | undefined, string | undefined>(groups.map((group, rank) => [group, theme.series[rank % theme.series.length]]));
  const key = groups.slice(0, theme.series.length).map((group) => ({ colours: [palette.get(group) ?? theme.other], text: name(group) }));
  if (groups.length > key.length) key.push({ colours: [], text: `${groups.length - key.length} more, in the same colours` });
  if (sizes.has(undefined)) key.push({ colours: [theme.other], text: none });
  return { colours: model.nodes.map((node) => palette.get(groupOf(node)) ?? theme.other), key };
}
