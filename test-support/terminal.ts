import { spawn } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { holdsWithin, isAlive, until } from './processes.ts';
import { childrenOf } from './sleepers.ts';

export const CTRL_C = '\x03';
export const CTRL_Z = '\x1a';
export const CTRL_BACKSLASH = '\x1c';

/**
 * Runs a bash line on a real pseudo-terminal, made by util-linux's `script`. The shell has job control, as at a
 * prompt: each command is the foreground group by itself. The terminal is closed when the test ends.
 */
export function inTerminal(line: string, options: { cwd?: string; env?: NodeJS.ProcessEnv } = {}) {
  // At a hang-up bash would write its history: into the user's home, or a scratch folder that is being removed.
  const env = { ...process.env, ...options.env, SHELL: '/bin/bash', HISTFILE: '' };
  const args = ['--quiet', '--flush', '--return', '--command', `set -m; ${line}`, '/dev/null'];
  const script = spawn('script', args, { cwd: options.cwd, env, stdio: ['pipe', 'pipe', 'inherit'] });
  let shown = '';
  let closed = false;
  script.stdin.on('error', () => {});
  script.stdout.setEncoding('utf8').on('data', (text) => {
    shown += text;
  });
  const screen = () => shown.replaceAll('\r\n', '\n');
  const ended = new Promise<{ exitCode: number | null; screen: string }>((resolve, reject) => {
    script.on('error', reject).on('close', (exitCode) => {
      closed = true;
      resolve({ exitCode, screen: screen() });
    });
  });
  const hangUp = async () => {
    script.kill('SIGKILL');
    await ended;
  };
  onTestFinished(async () => {
    const inside = closed ? [] : descendantsOf(Number(script.pid));
    await hangUp();
    // They outlive `script` by a moment, and may write files as they end. One that stays is for the leak check.
    await holdsWithin(5000, () => !inside.some(isAlive));
  });

  return {
    /** Resolves when the line has ended. */
    ended,
    /** All that was shown so far, with what the terminal echoed. */
    screen,
    type: (keys: string) => void script.stdin.write(keys),
    /** Closes the terminal, as closing its window does. */
    hangUp,
    /** Waits until the screen matches. Fails if the line ends first. */
    shows: (pattern: RegExp) =>
      until(() => {
        const match = pattern.exec(screen());
        if (!match && closed) throw new Error(`The terminal never showed ${pattern}, only:\n${screen()}`);
        return match;
      }) as Promise<RegExpExecArray>,
  };
}

function descendantsOf(pid: number): number[] {
  return childrenOf(pid).flatMap((child) => [child, ...descendantsOf(child)]);
}
