import type { Reader, Wire, Writer } from '@brood/core/internal';
import type { Recording } from './call.ts';
import { Inlet, memoryWriter } from './inlet.ts';
import { MemoryPipe } from './memory-pipe.ts';
import { descriptorOutlet, fixedOutlet, type Outlet } from './outlet.ts';
import { Post } from './post.ts';

/** Both sides of a fake process's descriptors, by their numbers. */
export interface Connections {
  readonly inlet: Inlet;
  readonly post: Post;
  readonly outlets: readonly Outlet[];
  readonly readers: readonly (Reader | undefined)[];
  readonly writers: readonly (Writer | undefined)[];
  /** Closes the process's side. */
  close(): void;
}

export function connect(
  wires: readonly Wire[],
  { received, messages }: Recording,
  readsInput: boolean,
): Connections {
  const inlet = new Inlet(wires[0], received, readsInput);
  const post = new Post(wires, messages);
  const readers: Reader[] = [];
  const writers = [inlet.writer];
  const outletOf = (wire: Wire, fd: number): Outlet => {
    if (fd > 0 && wire.kind === 'descriptor') return descriptorOutlet(wire.source.fd);
    if (fd === 0 || wire.kind !== 'pipe') return fixedOutlet(wire.kind === 'null' ? 'written' : 'failed');
    const pipe = new MemoryPipe();
    readers[fd] = pipe;
    if (wire.direction === 'both') writers[fd] = (fd === post.fd && post.writer) || memoryWriter(() => {});
    return pipe.outlet;
  };
  const own = wires.map(outletOf);
  return {
    inlet,
    post,
    outlets: wires.map((wire, fd) => own[wire.kind === 'same' ? wire.as : fd] as Outlet),
    readers,
    writers,
    close() {
      inlet.close();
      post.close();
      for (const outlet of own) outlet.close();
    },
  };
}
