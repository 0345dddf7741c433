// The controls above the drawing.
import { descending } from 'd3-array';
import { optionOf } from './colouring';
import { byId } from './dom';
import type { Scene } from './generated';
import type { Model, Node } from './model';
import { cut, idText } from './words';

export class Toolbar {
  readonly search = byId('search', HTMLInputElement);
  readonly colour = byId('colour', HTMLSelectElement);
  readonly storey = byId('storey', HTMLSelectElement);
  readonly system = byId('system', HTMLSelectElement);
  readonly spatial = byId('spatial', HTMLInputElement);
  readonly schematic = byId('schematic', HTMLInputElement);
  readonly reduce = byId('reduce', HTMLInputElement);
  private resultOptions: HTMLOptionElement[] = [];

  /** The choices stay as they are while the model is edited. */
  offer({ scene, nodes }: Model, isAnother: boolean): void {
    const storeys = Object.entries(scene.storeys).sort(([, a], [, b]) => descending(a.elevation ?? 0, b.elevation ?? 0));
    const systems = Object.entries(scene.systems).sort(([, a], [, b]) => a.localeCompare(b, undefined, { numeric: true }));
    offer(this.storey, 'All storeys', storeys.map(([id, { name }]) => [id, name]), isAnother);
    offer(this.system, 'All systems', systems, isAnother);
    this.offerColours(scene, isAnother);
    if (!isAnother) return;
    this.search.value = '';
    const haveSystems = new Set(nodes.flatMap(({ element }) => element.systems.slice(0, 1))).size > 1;
    this.colour.value = haveSystems ? 'system' : 'finding';
  }

  private offerColours(scene: Scene, isAnother: boolean): void {
    const chosen = this.colour.value;
    const options = scene.results.map((results) => optionOf(scene, results)).map(({ text, value }) => new Option(text, value));
    // The choice outlasts an edit that takes its results away for a moment.
    const gone = this.resultOptions.find(({ value }) => value === chosen && !isAnother && !options.some((option) => option.value === chosen));
    if (gone) options.push(Object.assign(gone, { hidden: true }));
    for (const option of this.resultOptions) option.remove();
    this.colour.options[0]?.after(...options);
    [this.resultOptions, this.colour.value] = [options, chosen];
  }

  filter(): (node: Node) => boolean {
    const [storey, system] = [this.storey, this.system].map(({ value }) => (value ? Number(value) : undefined));
    return ({ element }) => (storey === undefined || element.storey === storey) && (system === undefined || element.systems.includes(system));
  }

  clearFilters(): void {
    this.storey.value = this.system.value = '';
  }

  /** The elements that have every word that is typed, with the one whose id it is first. */
  matches({ nodes }: Model): Node[] | undefined {
    const words = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    if (words.length === 0) return undefined;
    const found = nodes.filter(({ element, findings }) => {
      const ids = [element, ...element.ports].map(({ id }) => (id === null ? '' : idText(id)));
      const text = [element.noun, element.class, element.name, element.tag, element.file, ...ids, ...findings.map(({ code }) => code)].join(' ').toLowerCase();
      // A few letters are in almost any GlobalId.
      return words.every((word) => text.includes(word) || (word.length >= 6 && element.globalId?.toLowerCase().includes(word)));
    });
    const id = idText(Number(this.search.value.replace('#', '')));
    return found.sort((a, b) => Number(idText(b.element.id) === id) - Number(idText(a.element.id) === id));
  }
}

function offer(select: HTMLSelectElement, all: string, choices: [string, string][], isAnother: boolean): void {
  const kept = !isAnother && choices.some(([id]) => id === select.value) ? select.value : '';
  select.replaceChildren(new Option(all, ''));
  for (const [id, name] of choices) select.add(new Option(cut(name, 60), id));
  select.value = kept;
  select.hidden = choices.length < 2 && !kept;
}
