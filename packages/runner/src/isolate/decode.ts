import type { ErrorRecord } from './encode.ts';

/** The reverse of `encode`. */
export function decode<Message>(bytes: Uint8Array): Message {
  const [message, errors]: [Message, ErrorRecord[]] = process.getBuiltinModule('node:v8').deserialize(bytes);
  for (const { shell, className, baseName, fields } of errors) {
    const base: ErrorConstructor = Reflect.get(globalThis, baseName);
    const kind =
      className === base.name
        ? base
        : Object.defineProperty(class extends base {}, 'name', { value: className });
    Object.setPrototypeOf(shell, kind.prototype);
    for (const [key, value, enumerable] of fields) {
      Object.defineProperty(shell, key, { value, enumerable, writable: true, configurable: true });
    }
  }
  return message;
}
