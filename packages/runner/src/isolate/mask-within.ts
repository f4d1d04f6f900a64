import { mask } from '@brood/core/internal';

/** Masks secrets in every text that a decoded value holds. Its objects are changed in place. */
export function maskWithin(root: unknown, secrets: readonly string[]): unknown {
  if (secrets.length === 0) return root;
  const seen = new Set<object>();
  const visit = (value: unknown): unknown => {
    if (typeof value === 'string') return mask(value, secrets);
    if (typeof value !== 'object' || value === null || seen.has(value) || ArrayBuffer.isView(value))
      return value;
    seen.add(value);
    if (value instanceof Map || value instanceof Set) {
      const entries = [...value.entries()];
      value.clear();
      for (const [key, item] of entries) {
        if (value instanceof Map) value.set(visit(key), visit(item));
        else value.add(visit(item));
      }
    }
    for (const key of Object.getOwnPropertyNames(value))
      Reflect.set(value, key, visit(Reflect.get(value, key)));
    return value;
  };
  return visit(root);
}
