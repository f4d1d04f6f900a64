import { capture, captureSync, createRunner, type PtyOptions, run, start } from '@brood/runner';
import { expectTypeOf, test } from 'vitest';

test('pty is a switch or its settings, for every function', () => {
  const settings: PtyOptions = { columns: 100, rows: 30, echo: true, crlf: false };
  run('a', { pty: true });
  captureSync('a', { pty: settings });
  createRunner({ pty: settings });
  expectTypeOf(start('a', { pty: true }).resize).toEqualTypeOf<(columns: number, rows: number) => void>();
  // @ts-expect-error
  capture('a', { pty: { cols: 100 } });
  // @ts-expect-error
  capture('a', { pty: 'yes' });
});
