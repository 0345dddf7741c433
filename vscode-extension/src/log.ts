// Shows the server's log in the output channel, whose level the server follows.
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import * as vscode from 'vscode';

type Level = 'trace' | 'debug' | 'info' | 'warn' | 'error';

const LEVELS: Record<vscode.LogLevel, Level | 'off'> = {
  [vscode.LogLevel.Off]: 'off',
  [vscode.LogLevel.Trace]: 'trace',
  [vscode.LogLevel.Debug]: 'debug',
  [vscode.LogLevel.Info]: 'info',
  [vscode.LogLevel.Warning]: 'warn',
  [vscode.LogLevel.Error]: 'error',
};

/** The channel adds a time and a level of its own. */
const PREFIX = /^\S+ +(TRACE|DEBUG|INFO|WARN|ERROR) /;

export function levelOf(log: vscode.LogOutputChannel): string {
  return LEVELS[log.logLevel];
}

/** A line with no level is an error, such as the last words of a server that crashes. */
export function copyLines(input: Readable, log: vscode.LogOutputChannel): void {
  createInterface({ input, crlfDelay: Infinity }).on('line', (line) => {
    log[(PREFIX.exec(line)?.[1]?.toLowerCase() ?? 'error') as Level](line.replace(PREFIX, ''));
  });
}
