import { createHash } from 'node:crypto';
import { reveal, STAGES } from '../definition/commands.ts';

/** 132 bits of SHA-256, as text that can name a file. */
export const finish = (hash: ReturnType<typeof createHash>): string => hash.digest('base64url').slice(0, 22);

export const hashOf = (content: string | Uint8Array): string => finish(createHash('sha256').update(content));

/** A digest of any value: of a function's source, of a secret's text, and of all that an object holds. */
export function digest(value: unknown): string {
  return hashOf(spell(value, new Map()));
}

function spell(value: unknown, seen: Map<object, number>): string {
  if (typeof value !== 'object' || value === null) return `${typeof value} ${JSON.stringify(String(value))}`;
  if (seen.has(value)) return `again ${seen.get(value)}`;
  seen.set(value, seen.size);
  if (ArrayBuffer.isView(value))
    return hashOf(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
  const parts = partsOf(value).map((part) => spell(part, seen));
  return `${value.constructor?.name}(${parts.join()})`;
}

function partsOf(value: object): unknown[] {
  const hidden = reveal(value)?.text ?? (value as { [STAGES]?: () => unknown })[STAGES]?.();
  if (hidden !== undefined) return [hidden];
  if (Array.isArray(value) || value instanceof Map || value instanceof Set) return [...value];
  // Dates, URLs, RegExps and their like keep their state out of sight, but show it.
  const { toJSON, toString: show } = value as { toJSON?: unknown; toString?: unknown };
  const shown = [toJSON, show].find((method) => typeof method === 'function') as (() => unknown) | undefined;
  return [shown?.call(value), ...Object.entries(value).flat()];
}
