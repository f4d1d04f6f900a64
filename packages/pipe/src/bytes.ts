import { refuse } from '@brood/core/internal';

/** Text as UTF-8, or a view of the same bytes. Anything else is an OptionError that begins with `name`. */
export function toBytes(data: unknown, name: string): Buffer {
  if (typeof data === 'string') return Buffer.from(data);
  if (!ArrayBuffer.isView(data)) refuse(name, 'text or bytes', data);
  return Buffer.isBuffer(data) ? data : Buffer.from(data.buffer, data.byteOffset, data.byteLength);
}
