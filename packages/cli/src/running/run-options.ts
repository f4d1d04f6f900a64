import { INTEGER, isRecord, RECORD, type Rule, TEXT } from '../definition/shape.ts';
import type { RunOptions } from '../definition/surroundings.ts';

export const having = (what: string, ...methods: string[]): Rule => [
  what,
  (value) => isRecord(value) && methods.every((name) => typeof value[name] === 'function'),
];

const OUTPUT = having('a writable stream', 'write');

export const RUN: Record<keyof RunOptions, Rule> = {
  verbosity: INTEGER,
  stdin: having('a readable stream', 'read'),
  stdout: OUTPUT,
  stderr: OUTPUT,
  env: RECORD,
  cwd: TEXT,
  signal: having('an AbortSignal', 'addEventListener'),
};
