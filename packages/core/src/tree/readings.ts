// Which source this process reads, and the sharing of readings: stopping many trees costs little more than one.
import { warn } from '../errors.ts';
import { nextTurn, now } from '../system/clock.ts';
import { isLinux } from '../system/platform.ts';
import { procSource } from './proc-source.ts';
import { psSource } from './ps-source.ts';
import { type ProcessTable, type TableSource, tableOf } from './table.ts';

/** After this many readings in one turn of the event loop, those who need a fresh one wait to share it. */
const MOST_READINGS = 3;

let chosen: { readonly source: TableSource | undefined } | undefined;
let cached: { table: ProcessTable | undefined; until: number; isFresh: boolean } | undefined;
let turn: { readings: number; ended: Promise<void> } | undefined;

/** Undefined where there is none. On Linux `ps` reads /proc too, and so is no use where that is absent or not ours. */
export function tableSource(): TableSource | undefined {
  const { platform } = process;
  try {
    chosen ??= { source: isLinux() ? procSource() : platform === 'win32' ? undefined : psSource };
  } catch (error) {
    // Otherwise descriptors have run out, and the next call tries again.
    if ((error as Error).name === 'NotCapable') {
      chosen = { source: undefined };
      warn('Daemons may outlive a stop: without --allow-all, Deno does not let Brood read /proc');
    }
  }
  return chosen?.source;
}

/** Chooses the source that another process described by its `recipe`. */
export function useSource(recipe = ''): TableSource | undefined {
  const [kind, oldest, home] = recipe.split(' ');
  const source =
    kind === 'proc' ? procSource(Number(oldest), Number(home)) : kind === 'ps' ? psSource : undefined;
  chosen = { source };
  return source;
}

/** A reading that began after `since`, or undefined if none can be made. One from this turn of the event loop serves. */
export function readProcessTable(since = -Infinity): ProcessTable | undefined {
  const began = now();
  if (cached && began < cached.until && (cached.table?.readAt ?? began) > since) return cached.table;
  const source = tableSource();
  const listing = source?.list();
  const table = source && listing && tableOf(listing, source, began);
  // The limit is for a turn in which the program blocks.
  const reading = { table, until: now() + Math.max(20, 4 * (now() - began)), isFresh: true };
  cached = reading;
  queueMicrotask(() => {
    reading.isFresh = false;
  });
  turn ??= { readings: 0, ended: nextTurn().then(endTurn) };
  turn.readings++;
  return table;
}

/** Runs `action` when a shared reading would list all that the caller can have seen start: at once, as a rule. */
export function whenTableIsFresh<Value>(action: () => Value | Promise<Value>): Value | Promise<Value> {
  if (!turn || cached?.isFresh) return action();
  if (turn.readings >= MOST_READINGS) return turn.ended.then(action);
  cached = undefined;
  return action();
}

function endTurn(): void {
  cached = undefined;
  turn = undefined;
}
