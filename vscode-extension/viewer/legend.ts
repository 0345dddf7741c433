// The key under the drawing. It lists only what the drawing has.
import type { KeyEntry } from './colouring';
import { html, type Child } from './dom';
import { NOWHERE, type Drawing } from './drawing';
import { isExpected, type Model, type Node } from './model';
import type { Shape } from './generated';
import { paintSymbol, type Symbol } from './symbols';
import type { Theme } from './theme';
import { count, cut } from './words';

const SHAPES: [Shape, string][] = [['source', 'source'], ['equipment', 'equipment'], ['terminal', 'terminal'], ['valve', 'valve'], ['pump', 'pump or fan'], ['device', 'device'], ['proxy', 'proxy'], ['support', 'support']];

export function legend(model: Model, drawing: Drawing, key: KeyEntry[], theme: Theme, isShown: (node: Node) => boolean): Child[] {
  const entry = (symbol: Symbol, colour: string, text: string, radius = 4.5): HTMLElement => {
    const canvas = Object.assign(document.createElement('canvas'), { width: 28, height: 28 });
    const pen = canvas.getContext('2d');
    pen?.scale(2, 2);
    if (pen) paintSymbol(pen, symbol, 7, 7, radius, colour, theme);
    return html('span', canvas, text);
  };
  const shapes = new Set(model.nodes.map((node) => node.element.shape));
  const open = model.ports.filter((port) => port.data.open);
  const unplaced = model.nodes.filter((node) => drawing.anchor(node) === NOWHERE && isShown(node)).length;
  const dashed = drawing.strokes.some(({ kind }) => kind === 'gap' || kind === 'loop');
  return [
    ...key.map(({ colours, text }) => {
      const swatch = html(colours.length > 1 ? 'i.ramp' : 'i');
      swatch.style.background = colours.length > 1 ? `linear-gradient(to right, ${colours.join()})` : colours.join();
      return html('span', colours.length > 0 && swatch, cut(text, colours.length > 1 ? 60 : 32));
    }),
    drawing.breaks.length > 0 && entry('break', theme.error, 'break', 4),
    open.some((port) => !isExpected(port)) && entry('open', theme.warning, 'open port'),
    open.some(isExpected) && entry('open', theme.muted, 'open, as expected', 2.6),
    drawing.inferred.length > 0 && entry('inferred', theme.inferred, 'inferred link', 4),
    dashed && html('span', html('i.dashed'), drawing.isFlat ? 'closes a loop' : 'linked, but apart'),
    ...SHAPES.map(([shape, text]) => shapes.has(shape) && entry(shape, theme.muted, text, shape === 'valve' || shape === 'device' ? 4.5 : 4)),
    unplaced > 0 && html('span.warning', `${count(unplaced, 'element')} with no position: see the schematic`),
  ];
}
