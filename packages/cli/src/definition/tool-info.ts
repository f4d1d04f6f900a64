import type { Arity, FlagGroup, ToolSource } from './settings.ts';

/** What descriptions of flags and of arguments have in common. */
export interface ValueInfo {
  readonly desc: string | undefined;
  /** Set if `desc` is not to be wrapped. */
  readonly unwrapped?: true;
  /** Paragraphs with blank lines between them. Indented lines are not to be wrapped. */
  readonly longDesc: string | undefined;
  readonly default: unknown;
  /** What it accepts, in words. */
  readonly accepts: string | undefined;
  readonly choices: readonly string[] | undefined;
}

/** A flag, as help shows it. */
export interface FlagInfo extends ValueInfo {
  /** Its key in `options`. Flags of middleware have none. */
  readonly key: string | undefined;
  readonly displayName: string;
  readonly spellings: readonly string[];
  readonly takesValue: boolean;
  readonly required: boolean;
  readonly repeatable: boolean;
  readonly env: string | undefined;
  readonly group: string | undefined;
}

/** A positional argument, as help shows it. */
export interface ArgInfo extends ValueInfo {
  readonly key: string;
  readonly displayName: string;
  readonly arity: Arity;
}

/** A tool, as help shows it. */
export interface ToolInfo {
  readonly name: readonly string[];
  readonly desc: string | undefined;
  /** Set if `desc` is not to be wrapped. */
  readonly unwrapped?: true;
  readonly longDesc: string | undefined;
  readonly aliases: readonly string[];
  readonly runnable: boolean;
  readonly namespace: boolean;
  /** Whether a word of its name starts with `_`. */
  readonly hidden: boolean;
  readonly needs: readonly (readonly string[])[];
  readonly delegateTo: readonly string[] | undefined;
  readonly flags: readonly FlagInfo[];
  readonly args: readonly ArgInfo[];
  readonly groups: Readonly<Record<string, FlagGroup>>;
  readonly source: ToolSource | undefined;
  /** The `sourceName` of the source that it was added with, or that source's path. */
  readonly sourceName: string | undefined;
  /** Why it cannot be loaded, if it cannot. */
  readonly error?: string;
}

/** Which tools a listing has. */
export interface ListOptions {
  /** Includes the tools of inner namespaces. */
  readonly recursive?: boolean;
  /** Includes hidden tools. */
  readonly all?: boolean;
}
