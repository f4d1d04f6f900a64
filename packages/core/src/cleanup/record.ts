import type { Scope } from '../tree/membership.ts';

/** What the guardian must know of one process that we started. */
export interface Orders extends Scope {
  readonly signal: NodeJS.Signals;
  readonly grace: number;
  /** It gets the terminal's Ctrl-C. */
  readonly sharesTerminal: boolean;
}

/** One line of the ledger. */
export interface LedgerRecord extends Orders {
  /** Its pid, or its group as a negative number. Undefined before it starts, and once nothing has the number. */
  readonly target: number | undefined;
  /** The claim on that number. Infinity means for as long as we live. */
  readonly until: number;
}

/** The part of a line that never changes. A shell reads the first two words. */
export function writeOrders({ signal, grace, reach, marker = '-', sharesTerminal }: Orders): string {
  return `${signal.slice('SIG'.length)} ${Math.ceil(Math.min(grace, 1e12))} ${reach},${marker},${Number(sharesTerminal)}`;
}

/** A shell can use the target only if `until` is `-`. */
export function writeRecord(orders: string, target: number | undefined, until = Infinity): string {
  return `${orders} ${target ?? '-'} ${until === Infinity ? '-' : Math.ceil(until)}`;
}

export function readRecords(ledger: string): LedgerRecord[] {
  return (ledger.match(/\S.*\S/g) ?? []).map((line) => {
    const [signal, grace, reach, marker, sharesTerminal, target, until] = line.split(/[ ,]/);
    return {
      signal: `SIG${signal}` as NodeJS.Signals,
      grace: Number(grace),
      reach: reach as Scope['reach'],
      marker: marker === '-' ? undefined : marker,
      sharesTerminal: sharesTerminal === '1',
      target: target === '-' ? undefined : Number(target),
      until: until === '-' ? Infinity : Number(until),
    };
  });
}
