import type { Writable } from 'node:stream';
import type { Context } from '../definition/model.ts';
import { hasColor, isTerminal } from '../output/paint.ts';
import { scopeOf } from '../running/context.ts';

const BAR_WIDTH = 20;
const REDRAW_TIME = 50;

type Work<Value> = (update: (text: string) => void) => Value | Promise<Value>;

const isAnimated = ({ stderr, env }: Context<object>) =>
  isTerminal(stderr, env) && hasColor(stderr, env) && !env.CI;

export async function spinner<Value>(
  context: Context<object>,
  text: string,
  work: Work<Value>,
): Promise<Value> {
  const scope = scopeOf(context);
  scope.throwIfStopped();
  if (!isAnimated(context)) return plainly(context, text, work);

  const { default: createSpinner } = await import('yocto-spinner');
  const shown = createSpinner({ text, stream: context.stderr as Writable, handleSignals: false }).start();
  let drawnAt = 0;
  let latest = text;
  const update = (next: string) => {
    latest = next;
    // Each change of text draws, and a loop may report a million of them.
    if (!shown.isSpinning || performance.now() - drawnAt < REDRAW_TIME) return;
    drawnAt = performance.now();
    shown.text = next;
  };
  const catchUp = setInterval(() => update(latest), 2 * REDRAW_TIME);
  const end = (ending: 'success' | 'error') => {
    clearInterval(catchUp);
    scope.signal.removeEventListener('abort', fail);
    shown[ending](latest);
  };
  // The work may be abandoned, and the cursor must come back all the same.
  const fail = () => end('error');
  scope.signal.addEventListener('abort', fail);
  try {
    const value = await work(update);
    end('success');
    return value;
  } catch (error) {
    fail();
    throw error;
  }
}

/** A log gets a line at the start and one at the end. */
async function plainly<Value>({ stderr }: Context<object>, text: string, work: Work<Value>): Promise<Value> {
  let latest = text;
  let ending = 'failed';
  stderr.write(`${text}...\n`);
  try {
    const value = await work((next) => {
      latest = next;
    });
    ending = 'done';
    return value;
  } finally {
    stderr.write(`${latest}: ${ending}\n`);
  }
}

export function progress<Value>(
  context: Context<object>,
  text: string,
  total: number,
  work: (advance: (amount?: number) => void) => Value | Promise<Value>,
): Promise<Value> {
  if (!(total >= 0 && Number.isFinite(total))) throw new RangeError(`progress: the total cannot be ${total}`);
  const hasBar = isAnimated(context);
  return spinner(context, text, (update) => {
    let done = 0;
    const advance = (amount = 1) => {
      done += amount;
      const filled = Math.round(BAR_WIDTH * Math.max(0, Math.min(1, total === 0 ? 1 : done / total)));
      const bar = hasBar ? ` ${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)}` : '';
      update(`${text}${bar} ${done}/${total}`);
    };
    advance(0);
    return work(advance);
  });
}
