// The page gets its models from the extension, or else carries them in itself.
import { byId } from './dom';
import { followKeys } from './keys';
import type { FromView, ToView } from './messages';
import type { Scene } from './generated';
import { showNotice, Viewer } from './viewer';

declare const acquireVsCodeApi: (() => { postMessage(message: FromView): void }) | undefined;

const editor = typeof acquireVsCodeApi === 'function' ? acquireVsCodeApi() : undefined;
const viewer = new Viewer(editor && ((message): void => { editor.postMessage(message); }));
followKeys(viewer);

if (editor) {
  addEventListener('message', ({ data }: MessageEvent<ToView>) => {
    if (data.type === 'select') viewer.select(data.element);
    if (data.type === 'trace') viewer.showTrace(data.mode, data.from, data.trace);
    if (data.type === 'notice') showNotice(data.text);
    if (data.type === 'scene') {
      try {
        viewer.load(data.uri, data.name, JSON.parse(new TextDecoder().decode(data.json)) as Scene);
      } finally {
        // The second frame starts once the first is on the screen.
        requestAnimationFrame(() => requestAnimationFrame(() => { editor.postMessage({ type: 'drawn' }); }));
      }
    }
  });
  editor.postMessage({ type: 'ready' });
} else {
  const models = [...document.querySelectorAll('script[type="application/json"]')].map(({ textContent }) => JSON.parse(textContent) as { name: string; reduced: boolean; scene: Scene });
  const choice = byId('model', HTMLSelectElement);
  const load = (): void => {
    const model = models[choice.selectedIndex];
    if (model) viewer.load(String(choice.selectedIndex), model.name, model.scene);
  };
  for (const { name } of models) choice.add(new Option(name));
  viewer.toolbar.reduce.checked = !!models[0]?.reduced;
  choice.hidden = false;
  choice.addEventListener('change', load);
  load();
}
