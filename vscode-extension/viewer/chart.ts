// The head that is left for a terminal, falling from the tank, against the head that it needs.
import { greatest, pairs } from 'd3-array';
import { scaleLinear } from 'd3-scale';
import { create, type Selection } from 'd3-selection';
import { area, line } from 'd3-shape';
import { label, type Node, type Outcome } from './model';
import type { Stage } from './results';
import { quantity, withMinus } from './words';

const [WIDTH, HEIGHT] = [320, 168];
const [LEFT, RIGHT, TOP, BOTTOM] = [30, 12, 22, 30];

export function headChart({ results, terminal }: Outcome, stages: Stage[], choose: (node: Node) => void): SVGSVGElement | undefined {
  const [first, last, { budget }] = [stages[0], stages.at(-1), terminal];
  if (!first || !last || !budget) return undefined;
  const [figure, required] = [withMinus(terminal.figure), quantity(budget.required, results)];
  const byLength = !!last.distance;
  const places = new Map(stages.map((stage, index) => [stage, byLength ? (stage.distance ?? 0) : index]));
  const x = scaleLinear([0, places.get(last) ?? 1], [LEFT, WIDTH - RIGHT]);
  // A pump on the way lifts the head above where it starts.
  const lowest = stages.reduce((min, stage) => Math.min(min, stage.left), 0);
  const highest = stages.reduce((max, stage) => Math.max(max, stage.left), budget.required);
  const y = scaleLinear([lowest, highest * 1.05], [HEIGHT - BOTTOM, TOP]).nice(4);
  const across = (stage: Stage): number => x(places.get(stage) ?? 0);
  const down = (stage: Stage): number => y(stage.left);
  const svg = create('svg').attr('viewBox', `0 0 ${WIDTH} ${HEIGHT}`).attr('class', `chart ${terminal.status}`).attr('role', 'img');
  svg.attr('aria-label', `Head falls from ${quantity(first.left, results)} to ${figure}; it needs ${required}`);
  const text = (words: string, atX: number, atY: number, classes: string): void => {
    svg.append('text').attr('x', atX).attr('y', atY).attr('class', classes).text(words);
  };
  const rule = (level: number, classes: string): void => {
    svg.append('path').attr('d', `M${LEFT},${level}H${WIDTH - RIGHT}`).attr('class', classes);
  };
  const box = (atX: number, atY: number, width: number, height: number): Selection<SVGRectElement, undefined, null, undefined> =>
    svg.append('rect').attr('x', atX).attr('y', atY).attr('width', width).attr('height', height);

  const needed = y(budget.required);
  box(LEFT, needed, WIDTH - LEFT - RIGHT, HEIGHT - BOTTOM - needed).attr('class', 'short');
  for (const tick of y.ticks(4)) {
    rule(y(tick), 'grid');
    text(y.tickFormat(4)(tick), LEFT - 5, y(tick) + 3, 'end');
  }
  for (const tick of x.ticks(5).filter((value) => byLength || Number.isInteger(value))) text(String(tick), x(tick), HEIGHT - BOTTOM + 12, 'middle');
  text(byLength ? 'metres of pipe from the tank' : 'elements from the tank', (LEFT + WIDTH - RIGHT) / 2, HEIGHT - 4, 'middle');
  text(`head left, of ${quantity(budget.start, results)} static`, LEFT, 11, 'start');
  svg.append('path').attr('d', area(across, y(first.left), down)(stages)).attr('class', 'lost');
  rule(needed, 'needed');
  text(`needs ${required}`, LEFT + 5, needed + (HEIGHT - BOTTOM - needed > 16 ? 12 : -4), 'start needs');

  // Past a loss that is not known, the line is only an upper bound.
  const doubt = stages.findIndex(({ step }) => step.uncertain);
  svg.append('path').attr('d', line(across, down)(doubt < 0 ? stages : stages.slice(0, doubt))).attr('class', 'head');
  if (doubt >= 0) svg.append('path').attr('d', line(across, down)(stages.slice(Math.max(doubt - 1, 0)))).attr('class', 'head bound');
  const worst = greatest(pairs(stages), ([, stage]) => stage.step.loss ?? 0);
  if (worst?.[1].step.loss) svg.append('path').attr('d', line(across, down)(worst)).attr('class', 'worst');
  svg.append('circle').attr('cx', across(last)).attr('cy', down(last)).attr('r', 4).attr('class', 'result');
  text(figure, across(last) - 4, down(last) + (HEIGHT - BOTTOM - down(last) > 20 ? 16 : -9), 'end result');

  for (const [before, stage] of pairs(stages)) {
    const told = [withMinus(stage.step.text), stage.step.loss === null && 'loss not known'].filter(Boolean).join(', ');
    box(across(before) - 1, TOP, across(stage) - across(before) + 2, HEIGHT - BOTTOM - TOP)
      .attr('class', 'stage')
      .on('click', () => {
        choose(stage.node);
      })
      .append('title')
      .text(`${label(stage.node)}: ${told}`);
  }
  return svg.node() ?? undefined;
}
