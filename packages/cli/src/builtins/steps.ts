import stringWidth from 'string-width';
import { type Context, type Output, painter, type Style } from '../index.ts';

/** One of the tools that `do` runs. */
export interface Step {
  readonly words: readonly string[];
  status: 'ok' | 'failed' | 'stopped' | 'skipped';
  exitCode?: number;
  elapsed?: number;
}

const TINTS: readonly Style[] = ['cyan', 'magenta', 'yellow', 'blue', 'green'];
const STYLES = { ok: 'green', failed: 'red', stopped: 'yellow', skipped: 'dim' } as const;
const LONGEST_LABEL = 30;

/** The prefix of a step's lines. */
export function tint(step: Step, steps: readonly Step[], stream: Output, { env }: Context<object>): string {
  const style = TINTS[steps.indexOf(step) % TINTS.length] ?? 'cyan';
  return `${painter(stream, env)(`${padded(step, steps)} |`, style)} `;
}

export function summary(steps: readonly Step[], { stderr, env }: Context<object>): string {
  const paint = painter(stderr, env);
  const lines = steps.map((step) => {
    const { status, exitCode, elapsed } = step;
    const time = elapsed === undefined ? '' : showTime(elapsed).padStart(7);
    const code = status === 'failed' ? `  exit code ${exitCode}` : '';
    return `${paint(status.padEnd(7), STYLES[status])}  ${padded(step, steps)}  ${time}${code}`.trimEnd();
  });
  return `\n${lines.join('\n')}\n`;
}

function label({ words }: Step): string {
  const letters = [...words.join(' ').replace(/\p{Cc}/gu, ' ')];
  return letters.length > LONGEST_LABEL
    ? `${letters.slice(0, LONGEST_LABEL - 3).join('')}...`
    : letters.join('');
}

function padded(step: Step, steps: readonly Step[]): string {
  const width = Math.max(...steps.map((each) => stringWidth(label(each))));
  return label(step) + ' '.repeat(width - stringWidth(label(step)));
}

function showTime(milliseconds: number): string {
  if (milliseconds < 999.5) return `${Math.round(milliseconds)}ms`;
  const seconds = Math.round(milliseconds / 1000);
  return seconds < 60
    ? `${(milliseconds / 1000).toFixed(1)}s`
    : `${Math.floor(seconds / 60)}m ${seconds % 60}s`;
}
