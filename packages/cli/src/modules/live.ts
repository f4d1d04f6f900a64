const listeners = new WeakMap<object, Map<string, (() => void)[]>>();

/** Calls `onChange` after each assignment to a property, which need not exist yet. One that has a getter is left alone. */
export function watchProperty(object: object, name: string, onChange: () => void): void {
  const byName = listeners.get(object) ?? new Map<string, (() => void)[]>();
  listeners.set(object, byName);
  if (byName.get(name)?.push(onChange)) return;
  const descriptor = Object.getOwnPropertyDescriptor(object, name);
  if (descriptor ? !descriptor.writable : name in object) return;
  const all = [onChange];
  byName.set(name, all);
  let value: unknown = descriptor?.value;
  const set = (next: unknown) => {
    value = next;
    for (const listener of all) listener();
  };
  Reflect.defineProperty(object, name, { enumerable: true, configurable: true, get: () => value, set });
}
