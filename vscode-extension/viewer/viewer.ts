// What is shown and what is selected. Each change redoes only the steps that depend on it.
import { colour, type Colouring } from './colouring';
import { byId, fill, type Child } from './dom';
import { NOWHERE, type Drawing } from './drawing';
import type { Scene } from './generated';
import { legend } from './legend';
import type { FromView, Trace, TraceMode } from './messages';
import { label, type Finding, type Model, type Node, type Rule } from './model';
import { details, matches, overview, tooltip, traced, type Actions } from './panel';
import { resolve } from './resolve';
import { pathsTo } from './results';
import { runDetails } from './runs';
import { schematic } from './schematic';
import { spatial } from './spatial';
import { Stage } from './stage';
import { onThemeChange, readTheme } from './theme';
import { Toolbar } from './toolbar';

export class Viewer {
  readonly toolbar = new Toolbar();
  readonly stage: Stage;
  model: Model | undefined;
  private key: string | undefined;
  private theme = readTheme();
  private drawing: Drawing | undefined;
  private colouring: Colouring = { colours: [], key: [] };
  private marks: (Finding | undefined)[] = [];
  /** By id, so that it outlasts an edit that breaks the element for a moment. */
  private selectedId: number | undefined;
  private trace: { mode: TraceMode; result: Trace } | undefined;
  private readonly chosenRules = new Map<string, boolean>();
  private readonly unfolded = new Map<string, boolean>();
  private readonly actions: Actions;

  constructor(private readonly post: ((message: FromView) => void) | undefined) {
    this.actions = {
      choose: (node, entity): void => {
        this.choose(node, entity);
      },
      mark: (rule, isMarked): void => {
        this.chosenRules.set(rule.key, isMarked);
        this.recolour(false);
      },
      trace: post && ((mode, { element }): void => { post({ type: 'trace', mode, from: element.id }); }),
    };
    this.stage = new Stage(byId('drawing', HTMLCanvasElement), {
      picked: (node, isDouble): void => {
        showTooltip(undefined, 0, 0);
        if (isDouble) this.openInText();
        else this.choose(node);
      },
      hovered: showTooltip,
    });
    this.followToolbar();
    onThemeChange(() => {
      this.theme = readTheme();
      this.recolour();
    });
  }

  get selected(): Node | undefined {
    return this.model?.byId.get(this.selectedId ?? -1);
  }

  /** A scene with the same `key` is the same model, edited. */
  load(key: string, name: string, scene: Scene): void {
    const isAnother = key !== this.key;
    [this.key, this.model, this.trace] = [key, resolve(scene), undefined];
    document.title = name;
    this.toolbar.offer(this.model, isAnother);
    if (isAnother) {
      this.selectedId = undefined;
      this.chosenRules.clear();
      this.unfolded.clear();
      this.stage.forgetCameras(false);
    }
    this.layOut();
    const linked = this.model.nodes.filter((node) => node.parent);
    const isMostlyUnplaced = 2 * linked.filter((node) => this.drawing?.anchor(node) === NOWHERE).length > linked.length;
    if (isAnother && isMostlyUnplaced) this.toolbar.schematic.click();
    showNotice(this.model.nodes.length > 0 ? '' : `${name} has no pipes, ducts, cables or ports to draw.`);
  }

  /** Selects, and takes the text there. */
  choose(node: Node | undefined, entity: number | null | undefined = node?.element.id): void {
    if (typeof entity === 'number') this.post?.({ type: 'reveal', entity, focus: false });
    this.select(node?.element.id);
  }

  select(id: number | undefined): void {
    this.selectedId = id;
    const { selected, toolbar } = this;
    // Following the cursor through a trace must not end it.
    const { elements = [], valves = [], terminals = [] } = this.trace?.result ?? {};
    if (![elements, valves, terminals].some((ids) => ids.includes(id ?? NaN))) this.trace = undefined;
    toolbar.search.value = '';
    if (selected && !toolbar.filter()(selected)) {
      toolbar.clearFilters();
      this.layOut();
    }
    this.present();
    byId('panel', HTMLElement).scrollTop = 0;
    byId('spoken', HTMLElement).textContent = selected ? [label(selected), ...selected.findings.map(({ message }) => message)].join('. ') : '';
    if (selected) this.stage.bringIntoView(selected);
  }

  showTrace(mode: TraceMode, from: number | null, result: Trace): void {
    this.select(from ?? undefined);
    this.trace = { mode, result };
    this.present();
  }

  openInText(): void {
    if (this.selectedId !== undefined) this.post?.({ type: 'reveal', entity: this.selectedId, focus: true });
  }

  /** Goes to the next marked element, or to the one before. */
  step(by: 1 | -1): void {
    const isShown = this.toolbar.filter();
    const findings = this.model?.rules.flatMap((rule) => rule.findings).filter((own) => own.node && this.marks[own.node.index] === own && isShown(own.node)) ?? [];
    const at = findings.findIndex(({ node }) => node === this.selected);
    const next = findings.at((at < 0 && by < 0 ? -1 : at + by) % findings.length);
    if (next) this.choose(next.node, next.entity);
  }

  private followToolbar(): void {
    const { search, colour: colourBy, storey, system, spatial: solid, schematic: flat, reduce } = this.toolbar;
    for (const control of [storey, system, solid, flat, reduce]) {
      control.addEventListener('change', () => {
        if (control instanceof HTMLSelectElement) this.stage.forgetCameras(true);
        this.layOut();
        if (this.selected && !(control instanceof HTMLSelectElement)) this.stage.bringIntoView(this.selected);
      });
    }
    colourBy.addEventListener('change', () => {
      this.recolour();
    });
    search.addEventListener('input', () => {
      this.present();
    });
    search.addEventListener('keydown', ({ key }) => {
      if (key !== 'Enter' && key !== 'Escape') return;
      this.choose(key === 'Enter' && this.model ? this.toolbar.matches(this.model)?.[0] : undefined);
      byId('drawing', HTMLCanvasElement).focus();
    });
  }

  /** Errors and warnings, but not a warning that is on most elements: marking all says nothing about any. */
  private readonly isMarked = ({ key, severity, findings }: Rule): boolean => {
    const isEverywhere = findings.length > Math.max(20, (this.model?.nodes.length ?? 0) / 3) && !findings[0]?.port;
    return this.chosenRules.get(key) ?? (severity === 'error' || (severity === 'warning' && !isEverywhere));
  };

  private layOut(): void {
    if (!this.model) return;
    this.drawing = (this.toolbar.schematic.checked ? schematic : spatial)(this.model, this.toolbar.filter(), this.toolbar.reduce.checked);
    this.recolour();
  }

  private recolour(withPanel = true): void {
    const { model, drawing, theme, toolbar } = this;
    if (!model || !drawing) return;
    this.marks = model.nodes.map(({ findings }) => findings.find(({ rule }) => this.isMarked(rule)));
    this.colouring = colour(model, toolbar.colour.value, theme, this.marks);
    fill(byId('legend', HTMLElement), ...legend(model, drawing, this.colouring.key, theme, toolbar.filter()));
    this.present(withPanel);
  }

  private present(withPanel = true): void {
    const { model, drawing, selected, trace, actions, toolbar } = this;
    if (!model || !drawing) return;
    const nodes = (ids: number[]): Node[] => ids.flatMap((id) => model.byId.get(id) ?? []);
    const found = toolbar.matches(model);
    const called = new Map<Node, string>();
    let lit: Node[] | undefined;
    let content: Child[];
    if (found) {
      [lit, content] = [found, matches(found, actions)];
    } else if (trace) {
      const { elements, valves, terminals } = trace.result;
      [lit, content] = [nodes([...elements, ...valves, ...terminals]), traced(model, trace.mode, trace.result, actions)];
      if (trace.mode === 'isolate') {
        for (const valve of nodes(valves)) called.set(valve, 'close');
      }
    } else if (selected) {
      const path = selected.outcomes.flatMap((outcome) => pathsTo(model, outcome).flat()).map(({ node }) => node);
      [lit, content] = [path.length > 0 ? [...path, selected] : undefined, details(model, selected, actions)];
      if (toolbar.reduce.checked && selected.run) {
        lit = selected.run;
        content.push(runDetails(selected, actions));
      }
    } else {
      content = overview(model, this.isMarked, this.unfolded, actions);
    }
    if (withPanel) {
      const panel = byId('panel', HTMLElement);
      const hadFocus = panel.contains(document.activeElement);
      fill(panel, ...content);
      if (hadFocus && document.hasFocus()) panel.focus({ preventScroll: true });
    }
    const { theme, marks, isMarked, colouring } = this;
    this.stage.show(drawing, { model, theme, marks, isMarked, colours: colouring.colours, isShown: toolbar.filter(), selected, lit: lit && new Set(lit), called });
  }
}

/** Covers the drawing, unless the text is empty. */
export function showNotice(text: string): void {
  Object.assign(byId('notice', HTMLElement), { textContent: text, hidden: !text });
}

function showTooltip(node: Node | undefined, x: number, y: number): void {
  const [box, canvas] = [byId('tooltip', HTMLElement), byId('drawing', HTMLCanvasElement)];
  box.hidden = !node;
  canvas.classList.toggle('pointing', !!node);
  if (!node) return;
  fill(box, ...tooltip(node));
  box.style.left = `${Math.max(0, Math.min(x + 14, canvas.clientWidth - box.offsetWidth - 4))}px`;
  box.style.top = `${y + 18 + box.offsetHeight > canvas.clientHeight ? y - box.offsetHeight - 10 : y + 18}px`;
}
