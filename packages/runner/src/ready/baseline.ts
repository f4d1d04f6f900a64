import { inspect, toPath } from '@brood/core/internal';
import type { ReadyCondition } from './condition.ts';
import { type Knock, knock } from './knock.ts';

/** A condition that is polled outside the command, and how it stood before the start. */
export type Baseline = Endpoint | { readonly file: string; hasChanged(): boolean };

export interface Endpoint {
  /** In words, without any password or query. */
  readonly label: string;
  readonly url: URL | undefined;
  readonly before: Knock | undefined;
  knock(): Knock;
}

/** It cannot wait for an answer, since the command starts at once. A fake one has no port to try. */
export function baselineOf(
  condition: Exclude<ReadyCondition, string | RegExp | CallableFunction>,
  { cwd, isFake, signal }: { cwd: string; isFake: boolean; signal: AbortSignal },
): Baseline {
  const { file, url, port, host } = condition as { file?: string; url?: string; port: number; host?: string };
  if (file !== undefined) {
    const { resolve } = process.getBuiltinModule('node:path');
    const place = resolve(cwd, toPath(file));
    const before = versionOf(place);
    return { file: place, hasChanged: () => (versionOf(place) ?? before) !== before };
  }
  const endpoint = (label: string, number: number, name: string | undefined, parsed?: URL): Endpoint => {
    const again = (): Knock => knock(number, name?.replace(/^\[(.*)\]$/, '$1'), signal);
    return { label, url: parsed, before: isFake ? undefined : again(), knock: again };
  };
  if (url === undefined) return endpoint(`port ${port}${host ? ` of ${host}` : ''}`, port, host);
  const parsed = new URL(url);
  const number = Number(parsed.port || (parsed.protocol === 'https:' ? 443 : 80));
  return endpoint(parsed.origin + parsed.pathname, number, parsed.hostname, parsed);
}

function versionOf(file: string): string | undefined {
  const stats = inspect(file);
  return stats && `${stats.ino} ${stats.size} ${stats.ctimeMs}`;
}
