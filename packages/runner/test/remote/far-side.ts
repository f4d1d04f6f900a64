// These tests run through a local prefix. The chore `remote` runs them again over ssh and into a container.
import { type RemoteOptions, ssh, through } from '@brood/runner/remote';
import { inject, onTestFinished } from 'vitest';

export type FarSide = { readonly sshArgs: string[] } | { readonly prefix: string[] };

declare module 'vitest' {
  interface ProvidedContext {
    farSide?: FarSide;
  }
}

/** Like a real transport, it prints before the shell does, is not the shell itself, and passes no variable on. */
const LOCAL = [
  'sh',
  '-c',
  'echo Welcome; printf Beware >&2; env -i PATH="$PATH" setsid "$@"; exit',
  'prefix',
];

export const side: FarSide = inject('farSide') ?? { prefix: LOCAL };

/** A runner that is disposed of when the test ends. */
export function farRunner(options: RemoteOptions = {}) {
  const runner = 'prefix' in side ? through(side.prefix, options) : ssh('far', { ...side, ...options });
  onTestFinished(() => runner[Symbol.asyncDispose]() as Promise<void>);
  return runner;
}

/** The start of a program that has such a runner, as `far`. */
export function programWithFar(options: RemoteOptions = {}) {
  const [name, ...args] =
    'prefix' in side ? ['through', side.prefix, options] : ['ssh', 'far', { ...side, ...options }];
  return `import { ${name} } from '@brood/runner/remote'; const far = ${name}(...${JSON.stringify(args)});`;
}
