import {
  aBoolean,
  anOpenDescriptor,
  aPath,
  checkOptions,
  describe,
  isRecord,
  oneOf,
  permissions,
  type Rule,
  type Rules,
  refuse,
} from '../checking/rules.ts';
import { OptionError } from '../errors.ts';
import type { Reader } from '../system/pipe-ends.ts';

/** A file to write. A relative path starts from this process's directory, not from the `cwd` option. */
export interface FileTarget {
  readonly file: string | URL;
  /** Add to the file instead of emptying it. Default: `false`. */
  readonly append?: boolean | undefined;
  /** Permissions, if the file is created. Default: `0o666`, less the umask. */
  readonly mode?: number | undefined;
}

/** Registered, so that a MonitoredPipe works with any copy of this package. */
export const RECEIVER: unique symbol = Symbol.for('brood.receiver');

/** Takes over our end of a child's output pipe. */
export interface Receiver {
  readonly open: boolean;
  /** `ended` resolves when the command has ended and all that it wrote has come out of `reader`. */
  receive(reader: Reader, ended: Promise<unknown>): void;
}

/** A MonitoredPipe, as this package sees it. */
export interface PipeTarget {
  readonly [RECEIVER]: Receiver;
}

type Keyword = 'inherit' | 'ignore' | 'close' | 'pipe';

/** Where a child's input comes from: a keyword, one of our descriptors, or a file. */
export type InputTarget = Keyword | number | { readonly file: string | URL };

/** Where a child's output goes: a keyword, one of our descriptors, a file, or a MonitoredPipe. */
export type OutputTarget = Keyword | number | FileTarget | PipeTarget;

/** What a child's descriptors are connected to. */
export interface StreamOptions {
  /** Default: `'inherit'`. */
  readonly stdin?: InputTarget | undefined;
  /** `'merge'` is `1>&2`. Default: `'inherit'`. */
  readonly stdout?: OutputTarget | 'merge' | undefined;
  /** `'merge'` is `2>&1`. Default: `'inherit'`. */
  readonly stderr?: OutputTarget | 'merge' | undefined;
  /** Descriptors from 3 up; the child gets no others. A file is opened for writing, and `'pipe'` goes both ways. */
  readonly fds?: Readonly<Record<number, OutputTarget | undefined>> | undefined;
}

const KEYWORDS: readonly string[] = ['inherit', 'ignore', 'close', 'pipe'];
const HIGHEST_DESCRIPTOR = 1023;

export function isPipeTarget(target: unknown): target is PipeTarget {
  return typeof target === 'object' && target !== null && RECEIVER in target;
}

export function isFileTarget(target: unknown): target is FileTarget {
  return isRecord(target) && 'file' in target && !('write' in target);
}

const FILE_RULES: Rules<FileTarget> = { file: aPath, append: aBoolean, mode: permissions(0o7777) };

function checkFileTarget(target: FileTarget, name: string, rules: Record<string, Rule> = FILE_RULES): void {
  checkOptions(target, rules, name);
  if (target.file === undefined) aPath(target.file, `${name}.file`);
}

function checkPipeTarget(target: PipeTarget, name: string): void {
  if (!target[RECEIVER].open) throw new OptionError(`${name} is a MonitoredPipe that has been closed`);
}

export const anInputTarget: Rule = (target, name) => {
  if (typeof target === 'number') anOpenDescriptor(target, name);
  else if (isFileTarget(target)) checkFileTarget(target, name, { file: aPath });
  else oneOf(KEYWORDS, ', a descriptor or { file }')(target, name);
};

function outputRule(keywords: readonly string[]): Rule {
  return (target, name) => {
    if (typeof target === 'number') anOpenDescriptor(target, name);
    else if (isPipeTarget(target)) checkPipeTarget(target, name);
    else if (isFileTarget(target)) checkFileTarget(target, name);
    else oneOf(keywords, ', a descriptor, { file } or a MonitoredPipe')(target, name);
  };
}

export const anOutputTarget: Rule = outputRule([...KEYWORDS, 'merge']);

export const extraTargets: Rule = (fds, name) => {
  if (!isRecord(fds)) refuse(name, 'an object such as { 3: target }', fds);
  for (const [key, target] of Object.entries(fds)) {
    if (!/^[1-9]\d*$/.test(key) || Number(key) < 3 || Number(key) > HIGHEST_DESCRIPTOR) {
      throw new OptionError(
        `${name} has the key ${describe(key)}, but keys go from 3 to ${HIGHEST_DESCRIPTOR}`,
      );
    }
    if (target === 'inherit') anOpenDescriptor(Number(key), `${name}[${key}]`);
    else if (target !== undefined) outputRule(KEYWORDS)(target, `${name}[${key}]`);
  }
};
