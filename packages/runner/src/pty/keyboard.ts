import type { Writable } from 'node:stream';
import type { ReadStream } from 'node:tty';
import { clock, realEngine } from '@brood/core/internal';
import { openStdin } from './own-streams.ts';

/** Nothing tells a process that it has been brought to the foreground. */
const FOREGROUND_POLL = 250;

/** Those who want the keys. The last has them. */
const takers: Writable[] = [];
let giveBack: (() => void) | undefined;

/**
 * Sends what is typed at our terminal to `keys`, with no meaning given to any key, until the function that it returns
 * is called. `isShown` says that the child's terminal does all that ours would do to the output.
 */
export function takeKeyboard(keys: Writable, isShown: boolean): () => void {
  takers.push(keys);
  giveBack ??= listenInForeground(isShown);
  return () => {
    takers.splice(takers.indexOf(keys), 1);
    if (takers.length > 0) return;
    giveBack?.();
    giveBack = undefined;
  };
}

/** From the background, taking the keyboard would suspend us. */
function listenInForeground(isShown: boolean): () => void {
  let stop: () => void;
  const attempt = (): void => {
    stop = realEngine().terminal?.isInForeground() ? listen(isShown) : clock.later(FOREGROUND_POLL, attempt);
  };
  attempt();
  return () => stop();
}

function listen(isShown: boolean): () => void {
  const { stream, close } = openStdin();
  const stdin = stream as ReadStream;
  const { terminal } = realEngine();
  const [wasRaw, flowed, before] = [stdin.isRaw, stdin.readableFlowing, terminal?.modes()];
  const onKeys = (keys: Buffer | string): void => {
    const taker = takers.at(-1);
    if (taker?.writable) taker.write(keys, stdin.readableEncoding ?? 'utf8');
  };
  const onHangUp = (): void => {
    for (const taker of takers) taker.end();
  };
  const enter = (): void => {
    // Node's raw mode still adds a CR to each LF, where a full-screen program means to keep its column.
    stdin.setRawMode(true);
    if (isShown) terminal?.passOutput();
  };
  const leave = (): void => {
    if (!stdin.destroyed) stdin.setRawMode(wasRaw);
    terminal?.restore(before, []);
  };
  // While we were suspended, the shell put its own modes back.
  const reenter = (): void => {
    stdin.setRawMode(false);
    enter();
  };
  stdin.on('error', onHangUp).on('end', onHangUp);
  enter();
  stdin.on('data', onKeys).resume();
  process.on('exit', leave).on('SIGCONT', reenter);
  return () => {
    process.off('exit', leave).off('SIGCONT', reenter);
    stdin.off('data', onKeys);
    if (!flowed) stdin.pause();
    // Unlike a stream that was paused, one that was never read starts when it gets a listener.
    if (flowed === null) Reflect.set(stdin, 'readableFlowing', null);
    leave();
    stdin.off('error', onHangUp).off('end', onHangUp);
    close();
  };
}
