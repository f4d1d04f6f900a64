import { oneOf } from '../checking/rules.ts';
import { OptionError } from '../errors.ts';
import type { Plan } from '../plan/plan.ts';
import type { Engine } from './engine.ts';
import { loadAddon } from './native/addon.ts';
import { nativeEngine } from './native/engine.ts';
import { portableEngine } from './portable/engine.ts';
import { loadWindowsAddon } from './windows/addon.ts';
import { nativeWindowsEngine } from './windows/native.ts';
import { portableWindowsEngine } from './windows/portable.ts';

/** Which engine starts commands, and why. */
export interface EngineInfo {
  readonly name: 'native' | 'portable';
  readonly reason: string;
}

/** Chooses the engine for one process, in place of the real one. */
export interface Interceptor {
  (plan: Plan, real: Engine): Engine;
  /** The same for a synchronous call with these options. Undefined if the real engine is to run it. */
  forThread?(options: object): ThreadInterceptor | undefined;
}

/** An interceptor in two parts, for commands that run in another thread while this one is blocked. */
export interface ThreadInterceptor {
  /** A function that takes `require`, and returns `{ interceptorFor(ask) }`. */
  readonly source: string;
  /** What `ask(name, ...args)` calls in this thread. */
  readonly answers: Readonly<Record<string, (...args: never[]) => unknown>>;
}

// On the global object, so that a test's fakes reach every copy of this package.
const INTERCEPTOR = Symbol.for('brood.interceptor');
const shared = globalThis as { [INTERCEPTOR]?: Interceptor | undefined };

type Selection = EngineInfo & { readonly engine: Engine };

let selected: Selection | undefined;

/**
 * Tells which engine is in use. The choice is made once, at the first command. `BROOD_ENGINE=native|portable`
 * forces it, and forcing an engine that is absent is an OptionError.
 */
export function engineInfo(): EngineInfo {
  const { name, reason } = selection();
  return { name, reason };
}

export function realEngine(): Engine {
  return selection().engine;
}

/** `real` is what starts the process unless it is intercepted. */
export function engineFor(plan: Plan, real: Engine = realEngine()): Engine {
  return shared[INTERCEPTOR]?.(plan, real) ?? real;
}

/** Puts `interceptor` in front of the real engine, or with undefined removes it. */
export function intercept(interceptor: Interceptor | undefined): void {
  shared[INTERCEPTOR] = interceptor;
}

export function interceptorForThread(options: object): ThreadInterceptor | undefined {
  const interceptor = shared[INTERCEPTOR];
  if (!interceptor || interceptor.forThread) return interceptor?.forThread?.(options);
  throw new OptionError('This version of @brood/testing cannot fake a synchronous call. Update it');
}

function selection(): Selection {
  if (selected) return selected;
  const choice = select(process.env.BROOD_ENGINE || undefined);
  // A passing shortage must not cost this process the native engine for good.
  if (!/too many open files/i.test(choice.reason)) selected = choice;
  return choice;
}

function select(forced: string | undefined): Selection {
  if (forced) oneOf(['native', 'portable'])(forced, 'BROOD_ENGINE');
  const isWindows = process.platform === 'win32';
  const portable = isWindows ? portableWindowsEngine : portableEngine;
  if (forced === 'portable') return { name: forced, reason: 'BROOD_ENGINE=portable', engine: portable() };
  const native = isWindows ? over(loadWindowsAddon(), nativeWindowsEngine) : over(loadAddon(), nativeEngine);
  if (typeof native !== 'string') {
    const reason = forced ? 'BROOD_ENGINE=native' : `it is the default on ${isWindows ? 'Windows' : 'Linux'}`;
    return { name: 'native', reason, engine: native };
  }
  if (forced) throw new OptionError(`BROOD_ENGINE=native, but ${native}`);
  return { name: 'portable', reason: native, engine: portable() };
}

/** The engine over an addon, or the reason why there is none. */
function over<Addon>(addon: Addon | string, engine: (addon: Addon) => Engine): Engine | string {
  return typeof addon === 'string' ? addon : engine(addon);
}
