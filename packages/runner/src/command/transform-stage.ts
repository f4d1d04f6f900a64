import { OptionError } from '@brood/core/internal';
import { hasMethod, shield } from '@brood/pipe/internal';

/** Gets its input as bytes, and yields its output. `signal` aborts when the pipeline is stopped, or needs no more. */
export type TransformFunction = (
  chunks: AsyncIterable<Buffer>,
  stage: { readonly signal: AbortSignal },
) => AsyncIterable<string | Uint8Array>;

export interface WebTransform {
  readonly readable: { readonly locked: boolean; getReader(): unknown };
  readonly writable: { readonly locked: boolean; getWriter(): unknown };
}

/** JavaScript in a pipeline: an async generator function, a Node Duplex or a web TransformStream. */
export type TransformStage = TransformFunction | NodeJS.ReadWriteStream | WebTransform;

export interface CheckedTransform {
  readonly transform: TransformStage;
  /** In a form that no shell would run. */
  readonly shown: string;
}

/** Undefined if it may be a command. */
export function checkTransform(stage: unknown): CheckedTransform | undefined {
  if (typeof stage === 'function' && Reflect.get(stage, Symbol.toStringTag) !== 'AsyncGeneratorFunction') {
    throw new OptionError(
      'A function in a pipeline must be an async generator function. To change each line, use mapLines(fn)',
    );
  }
  const { readable, writable, constructor: maker } = Object(stage) as WebTransform;
  const sides = [
    hasMethod(stage, 'pipe') && hasMethod(stage, 'read') ? stage : hasMethod(readable, 'getReader'),
    hasMethod(stage, 'write') && hasMethod(stage, 'end') ? stage : hasMethod(writable, 'getWriter'),
  ].filter(Boolean);
  if (sides.length === 1 || hasMethod(stage, 'getReader') || hasMethod(stage, 'getWriter')) {
    throw new OptionError(
      'A stream in a pipeline must be both readable and writable. Pass this one as input or stdout',
    );
  }
  if (sides.length === 0 && typeof stage !== 'function') return undefined;
  const name = (typeof stage === 'function' ? stage : maker)?.name;
  return { transform: stage as TransformStage, shown: `<${/^[\w$]+$/.test(name) ? name : 'JavaScript'}>` };
}

/** For good, since a pipeline may be run at any time. That reports a failure which came before it. */
export function shieldStages(stages: readonly unknown[]): void {
  shield(stages.filter((stage) => !Array.isArray(stage)));
}
