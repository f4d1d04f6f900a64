import { checkOptions } from '@brood/core/internal';
import type { Defaults, StartOptions } from './options.ts';
import { PLACE, placeOf } from './place.ts';
import { checkRivals, RUN_RULES } from './rules.ts';
import { shieldDefaults } from './streams.ts';

/** Options that answer the same question. A layer that has one of them overrides the others too. */
const RIVALS: readonly (readonly (keyof StartOptions)[])[] = [
  ['input', 'dialog', 'stdin'],
  ['mergeOutput', 'stderr'],
];

const processLayers = new Set<Defaults>();
let processDefaults: Defaults | undefined;

/**
 * Sets options for every later call in this thread, beneath those of a runner and of the call itself.
 * Returns a function that takes them back.
 */
export function setDefaults(options: Defaults): () => void {
  const layer = checkDefaults(options);
  const update = (): void => {
    processDefaults = [...processLayers].reduce<Defaults | undefined>(layered, undefined);
  };
  processLayers.add(layer);
  update();
  return () => {
    processLayers.delete(layer);
    update();
  };
}

/** A checked copy, which later changes to `options` do not reach. */
export function checkDefaults(options: Defaults): Defaults {
  shieldDefaults(options);
  checkOptions(options, RUN_RULES);
  checkRivals(options);
  const place = placeOf(options);
  return layered(place ? ({ [PLACE]: place } as Defaults) : {}, options);
}

/** The options of a call on top of its runner's defaults and those of the process. */
export function withDefaults(defaults: Defaults | undefined, options: StartOptions): StartOptions {
  // `layered` takes no symbol from its upper layer, so a runner's place stays out of the options.
  const lower = defaults ? layered(processDefaults ?? {}, defaults) : processDefaults;
  return layered<StartOptions>(lower, options);
}

export function layered<Options extends StartOptions>(lower: Options | undefined, upper: Options): Options {
  if (!lower) return upper;
  const merged: Record<string, unknown> = { ...(lower as object) };
  for (const rivals of RIVALS) {
    if (rivals.some((key) => upper[key] !== undefined && upper[key] !== false)) {
      for (const key of rivals) delete merged[key];
    }
  }
  if (upper.encoding) merged.stdoutEncoding = merged.stderrEncoding = undefined;
  for (const key in upper) if (upper[key] !== undefined) merged[key] = upper[key];
  for (const key of ['env', 'rlimits', 'fds'] as const) {
    if (upper[key]) merged[key] = { ...lower[key], ...upper[key] };
  }
  return merged as Options;
}
