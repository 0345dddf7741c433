// The example, and what the tests make of it.
import fs from 'node:fs';
import path from 'node:path';
import { ROOT } from './harness.mjs';

export const HOUSE = fs.readFileSync(path.join(ROOT, 'examples/house.ifc'), 'utf8');

/** The tank stands 0.4 m above its riser, and is not linked to it. */
export const PARTED = HOUSE.replace(/^#64=IFCRELCONNECTSPORTS.*\n/m, '').replace(/^#29=IFCCARTESIANPOINT.*/m, '#29=IFCCARTESIANPOINT((4.,3.,0.4));');

export const MARKUP = '</script><script>document.title=1</script><img src=x>';
export const MARKDOWN = '**bold** [link](command:x) $(bug)';
/** The shower, its storey and its system have names that a careless page would run or render. */
export const HOSTILE = HOUSE.replace("'Shower',$,$,#", () => `'${MARKUP} ${MARKDOWN}',$,$,#`)
  .replace("'First floor'", "'<b>storey</b>'")
  .replace("'Cold water'", "'<!--<i>system</i>'");

/** Counted from 1. */
export function lineOf(text, pattern) {
  return text.split('\n').findIndex((line) => pattern.test(line)) + 1;
}

/** The model with this many megabytes of points before its end. */
export function padded(model, megabytes) {
  const point = (id) => `#${id}=IFCCARTESIANPOINT((${id}.1234567890123,1.1234567890123456,2.1234567890123456));\n`;
  const points = Array.from({ length: Math.ceil((megabytes << 20) / point(1e6).length) }, (_, index) => point(1e6 + index));
  const end = model.lastIndexOf('ENDSEC;');
  return model.slice(0, end) + points.join('') + model.slice(end);
}
