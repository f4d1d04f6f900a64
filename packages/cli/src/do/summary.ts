import type { Context } from '../definition/model.ts';
import { painter } from '../output/paint.ts';
import { labeller } from './labels.ts';
import type { Step } from './step.ts';

const STYLES = { ok: 'green', failed: 'red', stopped: 'yellow', skipped: 'dim' } as const;

export function summary(steps: readonly Step[], { stderr, env }: Context<object>): string {
  const paint = painter(stderr, env);
  const padded = labeller(steps.map(({ words }) => words));
  const lines = steps.map((step) => {
    const { status, exitCode, elapsed } = step;
    const time = elapsed === undefined ? '' : showTime(elapsed).padStart(7);
    const code = status === 'failed' ? `  exit code ${exitCode}` : '';
    return `${paint(status.padEnd(7), STYLES[status])}  ${padded(step.words)}  ${time}${code}`.trimEnd();
  });
  return `\n${lines.join('\n')}\n`;
}

function showTime(milliseconds: number): string {
  if (milliseconds < 999.5) return `${Math.round(milliseconds)}ms`;
  const seconds = Math.round(milliseconds / 1000);
  return seconds < 60
    ? `${(milliseconds / 1000).toFixed(1)}s`
    : `${Math.floor(seconds / 60)}m ${seconds % 60}s`;
}
