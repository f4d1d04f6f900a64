/** How many calls of a transport may be on their way at once. sshd begins to drop connections at ten. */
const WIDTH = 8;

const queues = new Map<unknown, { passing: number; readonly waiting: (() => void)[] }>();

/** Runs `dial` once few enough others with the same `key` are running. */
export async function inTurn<Value>(key: unknown, dial: () => Promise<Value>): Promise<Value> {
  const queue = queues.get(key) ?? { passing: 0, waiting: [] };
  queues.set(key, queue);
  if (queue.passing < WIDTH) queue.passing++;
  else await new Promise<void>((resolve) => queue.waiting.push(resolve));
  try {
    return await dial();
  } finally {
    const next = queue.waiting.shift();
    if (next) next();
    else if (--queue.passing === 0) queues.delete(key);
  }
}
