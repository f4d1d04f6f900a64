// The settings of a tool and its parts that are plain data.
import type { Origin } from './origin.ts';

/**
 * A long description. Text is wrapped, with a blank line between paragraphs; indented lines stay as they are.
 * In a list, each string is a paragraph and each inner list holds lines that are never wrapped.
 * `{ file }` is relative to the file of the definition, and `{ data }` is sought as by `findData`.
 */
export type LongDesc =
  string | readonly (string | readonly string[])[] | { readonly file: string } | { readonly data: string };

/** Settings as they are written, where `desc` may be a list. */
export type Written<Settings> = Omit<Settings, 'desc'> & {
  /** One line, for listings, help and completion. In a list, as `['a  b']`, it is never wrapped. */
  readonly desc?: string | readonly [string] | undefined;
};

/** What flags and arguments have in common. */
export interface Described {
  /** One line for help and completion. */
  readonly desc?: string;
  /** More for `--help`. */
  readonly longDesc?: LongDesc;
  /** The name in help and in error messages. */
  readonly displayName?: string;
}

/** The settings of a flag that play no part in its type. */
export interface PlainFlagSettings extends Described {
  /** An environment variable that is read when the flag is absent. An empty one counts as unset. */
  readonly env?: string;
  /** Which spellings completion offers. By default, the long ones, or the short ones if there is no other. */
  readonly completeFlags?: boolean | readonly string[];
  /** `false` gives up a spelling that is taken or disabled, where the default is an error. */
  readonly reportCollisions?: boolean;
  /** Leaves the flag out of help and completion. */
  readonly hidden?: boolean;
}

export type NamedHandler = 'set' | 'push' | 'count';

export type Arity = 'required' | 'optional' | 'remaining';

/** One thing that the word under the cursor could become. */
export interface Candidate {
  readonly value: string;
  /** Shown beside the value by zsh and fish. */
  readonly desc?: string | undefined;
  /** The word goes on, as after a directory's slash, so the shell adds no space. */
  readonly partial?: boolean | undefined;
}

/** A tool's name and any arguments: words with spaces between them, or a list of exact words. */
export type ToolCall = string | readonly string[];

/** Flags that help lists together, and how many of them must be given. Defaults do not count as given. */
export interface FlagGroup {
  readonly type?: 'optional' | 'required' | 'exactlyOne' | 'atMostOne' | 'atLeastOne';
  readonly desc?: string;
  /** More for `--help`. */
  readonly longDesc?: LongDesc;
}

/** Switches for the parser. All are off by default. */
export interface ParsingOptions {
  /** The first positional argument ends the flags, as `--` does. */
  readonly flagsBeforeArgs?: boolean;
  /** A prefix of a long flag is not enough. */
  readonly exactFlags?: boolean;
  /** A word with an unknown flag is a positional argument. It implies `exactFlags`. */
  readonly unknownFlagsAsArgs?: boolean;
}

/** Tools that are kept elsewhere: what `load` and its kin return. */
export type ExternalTools = { readonly kind: 'external'; readonly origin: Origin } & (
  | { readonly from: 'path'; readonly path: string }
  | { readonly from: 'project'; readonly path: string }
  | { readonly from: 'package'; readonly name: string; readonly path?: string | undefined }
  | ({ readonly from: 'git' } & GitTools)
);

/** Where tools are in a git repository. */
export interface GitTools {
  /** Whatever `git fetch` takes as a repository. A relative path starts at the file of the definition. */
  readonly remote: string;
  /** A tool file or directory in the repository. By default, its `.brood.ts` and `.brood/`. */
  readonly path?: string;
  /** A branch, a tag or a full commit id. By default, `HEAD`. */
  readonly commit?: string;
  /** Fetches a branch or tag again: on every use, or once the copy is this many milliseconds old. */
  readonly update?: boolean | number;
}

/** Where a tool comes from. */
export interface ToolSource {
  readonly kind: 'code' | 'file' | 'git' | 'package';
  /** For people: the file, the repository or package, or the `sourceName` given with tools in code. */
  readonly name: string | undefined;
  /** The file that was loaded. Tools in code have none. */
  readonly file: string | undefined;
  /** Where `findData` looks, nearest first. */
  readonly dataDirectories: readonly string[];
  /** The name under which `load`, `loadGit` or `loadPackage` put the tools. Their `needs` are sought there first. */
  readonly mount: readonly string[];
}

/** How tools are added. */
export interface SourceOptions {
  /** Puts the source before those already added. */
  readonly highPriority?: boolean;
  readonly contextDirectory?: string;
  /** Where help says that these tools come from. */
  readonly sourceName?: string;
}

/** How a directory is searched for tools. */
export interface SearchOptions extends SourceOptions {
  /** What to look for in place of `.brood`: `'.acme'` finds `.acme.ts` and `.acme/`. */
  readonly baseName?: string;
}
