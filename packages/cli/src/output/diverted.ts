// Tools call console.log as readily as print. While a tool runs in this process with streams of its own, what it
// writes to the process's streams goes to its own, as it would if it were a separate process.
import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import { Writable } from 'node:stream';
import type { Output } from '../definition/surroundings.ts';
import { showingColor, showsColor } from './paint.ts';

type Outputs<Stream> = { readonly stdout?: Stream | undefined; readonly stderr?: Stream | undefined };

const NAMES = ['stdout', 'stderr'] as const;
const current = new AsyncLocalStorage<Outputs<Writable>>();
let users = 0;
let restores: (() => void)[] = [];

export async function withDivertedOutput<Value>(
  targets: Outputs<Output>,
  work: (outputs: Outputs<Output>) => Promise<Value>,
): Promise<Value> {
  const relays = Object.fromEntries(
    NAMES.flatMap((name) => (targets[name] ? [[name, relay(targets[name])]] : [])),
  );
  if (users++ === 0) restores = NAMES.map(intercept);
  try {
    return await current.run({ ...current.getStore(), ...relays }, work, relays);
  } finally {
    if (--users === 0) for (const restore of restores) restore();
    // They are left open, because work that was abandoned may still write.
    await Promise.all(
      Object.values<Writable>(relays).map((each) => new Promise((done) => each.write('', done))),
    );
  }
}

/** Writes as the caller would, so a target that itself writes to the process's streams is not diverted again. */
function relay(target: Output): Writable {
  const write = AsyncResource.bind((chunk: Buffer, done: () => void) => {
    if (chunk.length === 0 || !target.writable || target.write(chunk)) done();
    else target.write('', () => done());
  });
  return showingColor(new Writable({ write: (chunk, _, done) => write(chunk, done) }), showsColor(target));
}

function intercept(name: 'stdout' | 'stderr'): () => void {
  const stream = process[name];
  const { write } = stream;
  const diverting = (...args: unknown[]): boolean => {
    const target = current.getStore()?.[name];
    return target ? Reflect.apply(target.write, target, args) : Reflect.apply(write, stream, args);
  };
  stream.write = diverting;
  return () => {
    if (stream.write === diverting) stream.write = write;
  };
}
