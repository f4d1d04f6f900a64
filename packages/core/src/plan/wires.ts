import { OptionError } from '../errors.ts';
import type { SpawnOptions } from '../options/spawn-options.ts';
import { isPipeTarget, type OutputTarget, RECEIVER, type Receiver } from '../options/targets.ts';
import type { Reader } from '../system/pipe-ends.ts';
import type { Descriptor, Files } from './files.ts';

/** What one descriptor of a child is. Directions are the child's: it reads an `in` pipe. */
export type Wire =
  | { readonly kind: 'null' | 'closed' }
  /** `isLent`: the descriptor is the caller's, and was not opened for this command. */
  | { readonly kind: 'descriptor'; readonly source: Descriptor; readonly isLent?: boolean }
  /** Our end goes to `receiver`, to the next stage of a pipeline, or else to the caller. */
  | { readonly kind: 'pipe'; readonly direction: 'in' | 'out' | 'both'; readonly receiver?: Receiver }
  /** The same open file as another of its descriptors. */
  | { readonly kind: 'same'; readonly as: number }
  /** The read end of the previous stage's pipe, which the engine takes over. */
  | { readonly kind: 'link'; readonly from: Reader };

export const NULL_WIRE: Wire = { kind: 'null' };
export const IN_PIPE: Wire = { kind: 'pipe', direction: 'in' };
export const OUT_PIPE: Wire = { kind: 'pipe', direction: 'out' };
const CLOSED_WIRE: Wire = { kind: 'closed' };

/** The descriptors of a command as a whole. Files are declared, but not yet opened. */
export function planWires({ stdin, stdout, stderr, fds }: SpawnOptions, files: Files): Wire[] {
  if (stdout === 'merge' && stderr === 'merge') {
    throw new OptionError("Options stdout and stderr are both 'merge', so the output has nowhere to go");
  }
  const targets: (OutputTarget | 'merge' | undefined)[] = [stdin, stdout, stderr];
  if (fds) Object.assign(targets, fds);
  if (typeof stdin === 'number') files.spare(stdin);
  const wires: Wire[] = [];
  for (let fd = 0; fd < targets.length; fd++) {
    const target = targets[fd] ?? (fd <= 2 ? 'inherit' : 'close');
    if (fd > 2 && typeof target === 'number') files.spareIfInput(target);
    // One pipe for both keeps the order in which the child wrote.
    const first = isPipeTarget(target) ? targets.indexOf(target) : fd;
    wires.push(first < fd ? { kind: 'same', as: first } : wireOf(target, fd, files));
  }
  return wires.map((wire) =>
    wire.kind === 'same' && wires[wire.as]?.kind !== 'pipe' ? (wires[wire.as] as Wire) : wire,
  );
}

function wireOf(target: OutputTarget | 'merge', fd: number, files: Files): Wire {
  if (typeof target === 'number') return { kind: 'descriptor', source: { fd: target }, isLent: true };
  if (isPipeTarget(target)) return { kind: 'pipe', direction: 'out', receiver: target[RECEIVER] };
  if (typeof target === 'object') return { kind: 'descriptor', source: files.declare(target, fd) };
  switch (target) {
    case 'inherit':
      return { kind: 'descriptor', source: { fd }, isLent: true };
    case 'ignore':
      return NULL_WIRE;
    case 'close':
      return CLOSED_WIRE;
    case 'merge':
      return { kind: 'same', as: 3 - fd };
    case 'pipe':
      return fd === 0 ? IN_PIPE : fd <= 2 ? OUT_PIPE : { kind: 'pipe', direction: 'both' };
  }
}

/** For a stage that is not the last: its stdout feeds the next, and all else goes where the pipeline's does. */
export function feedingNextStage(wires: readonly Wire[]): Wire[] {
  return wires.map((wire, fd) => {
    if (fd === 1) return OUT_PIPE;
    return wire.kind === 'same' && wire.as === 1 ? (wires[1] as Wire) : wire;
  });
}
