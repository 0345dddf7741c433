// Builds the server and the extension for this platform, and packs both into target/ifc-plumb.vsix.
import { createVSIX } from '@vscode/vsce';
import { build } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';

interface CargoMessage {
  executable?: string | null;
}

const extension: string = resolve(import.meta.dirname, '..');
const root: string = resolve(extension, '..');

/** Cargo says where it put the program, wherever its target folder is. */
function buildServer(): string {
  const options = ['build', '--release', '--locked', '--bin', 'ifc-plumb', '--message-format', 'json-render-diagnostics'];
  const output = execFileSync('cargo', options, { cwd: root, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
  const messages = output.trim().split('\n').map((line) => JSON.parse(line) as CargoMessage);
  const program = messages.findLast((message) => message.executable)?.executable;
  if (!program) throw new Error('cargo built no program');
  return program;
}

const server: string = buildServer();
for (const folder of [join(extension, 'server'), join(root, 'target')]) mkdirSync(folder, { recursive: true });
copyFileSync(server, join(extension, 'server', basename(server)));
copyFileSync(join(root, 'LICENSE'), join(extension, 'LICENSE'));

await build({
  entryPoints: [join(extension, 'src/extension.ts')],
  outfile: join(extension, 'dist/extension.js'),
  bundle: true,
  minify: true,
  platform: 'node',
  target: 'node20',
  external: ['vscode'],
});
await createVSIX({
  cwd: extension,
  packagePath: join(root, 'target/ifc-plumb.vsix'),
  target: `${process.platform}-${process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
});
