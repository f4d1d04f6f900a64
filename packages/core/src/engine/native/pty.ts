import { systemError } from '../../errors.ts';
import type { Pty, PtySettings } from '../engine.ts';
import type { Addon } from './addon.ts';

export function openNativePty(addon: Addon, { columns, rows, echo, crlf, flowControl }: PtySettings): Pty {
  const opened = addon.openPty(echo, crlf, flowControl);
  if (typeof opened === 'number') throw systemError(opened, 'open');
  const [fd, number] = opened;
  addon.resizePty(fd, columns, rows);
  return {
    fd,
    path: `/dev/pts/${number}`,
    watch(onReadable) {
      const errno = addon.watch(fd, onReadable);
      return errno < 0 ? undefined : (paused) => addon.pause(fd, paused);
    },
    resize: (...size) => void addon.resizePty(fd, ...size),
    isCanonical: () => addon.isCanonical(fd) > 0,
    close: () => addon.close(fd),
  };
}
