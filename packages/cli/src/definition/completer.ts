import type { Cli } from '../running/cli.ts';
import type { Environment } from '../running/context.ts';

/** One thing that the word under the cursor could become. */
export interface Candidate {
  readonly value: string;
  /** Shown beside the value by zsh and fish. */
  readonly desc?: string | undefined;
  /** The word goes on, as after a directory's slash, so the shell adds no space. */
  readonly partial?: boolean | undefined;
}

/** What a completion function is told. */
export interface CompletionRequest {
  /** The part of the value that has been typed. Candidates that do not start with it are dropped. */
  readonly fragment: string;
  /** The words between the tool's name and the one being completed. */
  readonly args: readonly string[];
  /** The flags and arguments among those words that could be read. */
  readonly options: Readonly<Record<string, unknown>>;
  readonly cwd: string;
  readonly env: Environment;
  readonly cli: Cli;
}

type Candidates = readonly (string | Candidate)[];

/** A source of completions: a list, the file system, or a function. */
export type Completer =
  Candidates | 'files' | 'directories' | ((request: CompletionRequest) => Candidates | Promise<Candidates>);
