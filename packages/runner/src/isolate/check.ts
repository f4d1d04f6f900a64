import {
  checkOptions,
  isRecord,
  OptionError,
  type Rules,
  refuse,
  refusePipes,
  rules,
  type SpawnOptions,
} from '@brood/core/internal';
import type { Defaults } from '../options/options.ts';
import { CHANNEL, type Task } from './protocol.ts';
import type { IsolateOptions, ModuleTarget } from './types.ts';

type Options = IsolateOptions & { readonly args?: readonly unknown[] };

const OWN_RULES: Rules<Pick<Options, 'args' | 'nodeOptions'>> = {
  args: rules.rule('an array', Array.isArray),
  nodeOptions(flags, name) {
    if (!Array.isArray(flags)) refuse(name, "an array, such as ['--import', 'tsx']", flags);
    for (const [index, flag] of flags.entries()) rules.aText(flag, `${name}[${index}]`);
    if (flags.length > 0 && !flags[0].startsWith('-')) refuse(`${name}[0]`, 'a flag', flags[0]);
  },
};

const TARGET_RULES: Rules<ModuleTarget> = {
  module: (module, name) => module instanceof URL || rules.aText(module, name),
  export: rules.aText,
};

export function checkIsolateOptions(
  options: unknown,
  runnerRules: Rules<Defaults>,
): asserts options is Options {
  if (Array.isArray(options)) refuse('The options', 'an object', options, '. Arguments belong in { args }');
  if (isRecord(options) && options.throwOnError !== undefined) {
    throw new OptionError(
      'Option throwOnError does not apply here: isolate() throws, and isolateResult() does not',
    );
  }
  const { throwOnError, expectedExitCodes, pipefail, shell, maxBuffer, echo, outputInError, ...shared } =
    runnerRules;
  checkOptions(options, { ...shared, ...OWN_RULES } satisfies Rules<Options>);
}

/** `options` have their defaults applied. */
export function checkDescriptors(options: SpawnOptions): void {
  refusePipes({ options }, 'isolate() gives no stream to use');
  if (options.fds?.[CHANNEL] !== undefined) {
    throw new OptionError(
      `Option fds[${CHANNEL}] is taken: isolate() sends its arguments and value through it`,
    );
  }
}

/** The target as the other process needs it, and a name for messages. */
export function checkTarget(target: unknown): { target: Task['target']; label: string } {
  if (typeof target === 'function') {
    const source = Function.prototype.toString.call(target);
    if (/^function[^(]*\(\) \{\s*\[native code\]\s*\}$/.test(source)) {
      throw new OptionError(
        'The function is bound or built in, so it has no source to send. Write one that calls it',
      );
    }
    const viteRoot = Reflect.get(globalThis, '__vitest_worker__')?.config?.root;
    return { target: { source, namingHelper: namingHelper(), viteRoot }, label: String(target.name) };
  }
  if (!isRecord(target)) refuse('The target', 'a function or { module, export }', target);
  checkOptions(target, TARGET_RULES, 'target');
  const { module, export: name = 'default' } = target as Partial<ModuleTarget>;
  if (module === undefined) refuse('target.module', 'a path, a package or a URL', module);
  return { target: { module: specifierOf(module), export: name }, label: name };
}

/** To `import()`, a path's `#` and `%` are part of a URL. */
function specifierOf(module: string | URL): string {
  if (module instanceof URL) return module.href;
  const isPath = process.getBuiltinModule('node:path').isAbsolute(module);
  return isPath ? process.getBuiltinModule('node:url').pathToFileURL(module).href : module;
}

/** A bundler that keeps names wraps each function in a helper, which it may rename. It does so to this one too. */
function namingHelper(): string | undefined {
  const sample = (): object => ({ named: () => 0 });
  return /named:\s*(?:\/\*.*?\*\/\s*)?([\w$]+)\(/.exec(String(sample))?.[1]?.replace(/^function$/, '__name');
}
