// The keyboard, and the buttons that do the same. page.html lists the keys for the user.
import type { Camera } from './camera';
import { byId } from './dom';
import type { Node } from './model';
import type { Viewer } from './viewer';

const PAN = 60;
const TURN = 37.5;
const ARROWS: Record<string, [number, number] | undefined> = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export function followKeys(viewer: Viewer): void {
  const { stage, toolbar } = viewer;
  const moving = (change: (camera: Camera) => void) => (): void => { stage.move(change); };
  const commands: Record<string, (() => void) | undefined> = {
    '+': moving((camera) => { camera.zoom(1.5); }),
    '=': moving((camera) => { camera.zoom(1.5); }),
    '-': moving((camera) => { camera.zoom(1 / 1.5); }),
    a: moving((camera) => { camera.orbit(TURN, 0); }),
    d: moving((camera) => { camera.orbit(-TURN, 0); }),
    w: moving((camera) => { camera.orbit(0, TURN); }),
    s: moving((camera) => { camera.orbit(0, -TURN); }),
    f: () => { stage.move((camera, drawing) => { camera.fit(drawing); }); },
    n: () => { viewer.step(1); },
    p: () => { viewer.step(-1); },
    l: () => { (toolbar.spatial.checked ? toolbar.schematic : toolbar.spatial).click(); },
    r: () => { toolbar.reduce.click(); },
    '/': () => { toolbar.search.focus(); },
    '?': () => { byId('help', HTMLElement).togglePopover(); },
    Escape: () => { viewer.choose(undefined); },
  };
  for (const control of document.querySelectorAll<HTMLElement>('[data-key]')) {
    control.addEventListener('click', () => commands[control.dataset.key ?? '']?.());
  }
  document.addEventListener('keydown', (event) => {
    const { key, target, shiftKey } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || target === toolbar.search || target instanceof HTMLSelectElement) return;
    const isOnDrawing = target instanceof HTMLCanvasElement || target === document.body;
    const [arrow, command] = [isOnDrawing ? ARROWS[key] : undefined, commands[key]];
    if (arrow && shiftKey) stage.move((camera) => { camera.pan(-arrow[0] * PAN, -arrow[1] * PAN); });
    else if (arrow) viewer.choose(viewer.selected ? neighbour(viewer.selected, key) : viewer.model?.networks[0]?.root);
    else if (key === 'Enter' && isOnDrawing) viewer.openInText();
    else if (command) command();
    else return;
    if (key !== 'Escape') event.preventDefault();
  });
}

/** As the schematic is drawn: left is towards the source, and down takes the next branch. */
function neighbour(node: Node, key: string): Node {
  if (key === 'ArrowLeft') return node.parent ?? node;
  if (key === 'ArrowRight') return node.children[0] ?? node;
  if (key === 'ArrowUp') {
    let first = node;
    while (first.parent?.children[0] === first) first = first.parent;
    return first.parent ?? first;
  }
  const siblings = node.parent?.children ?? [];
  const nextSibling = siblings[0] === node ? undefined : siblings[siblings.indexOf(node) + 1];
  let fork: Node | undefined = node;
  while (fork && fork.children.length < 2) fork = fork.children[0];
  return nextSibling ?? fork?.children[1] ?? node;
}
