import { readdirSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join, relative } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import type { Environment } from '../definition/surroundings.ts';
import { slashed, UNVISITED } from '../freshness/glob.ts';
import { ancestorsOf } from '../loading/paths.ts';
import { statOf } from '../modules/resolve.ts';

/** The rules of one file, and the directory from which they count. */
type Rules = readonly [directory: string, rules: Ignore];

/** A directory, less what git ignores. It need not be in a repository, and git need not be installed. */
export class GitIgnore {
  readonly #root: string;
  readonly #top: string;
  readonly #env: Environment;
  readonly #rules = new Map<string, Rules[]>();

  constructor(root: string, env: Environment) {
    this.#root = root;
    this.#top = ancestorsOf(root).find((directory) => statOf(join(directory, '.git'))) ?? root;
    this.#env = env;
    // A project that its repository ignores whole is not that repository's.
    if (ancestorsOf(root).some((each) => each.length > this.#top.length && this.ignores(each, true)))
      this.#top = root;
    this.#rules.clear();
  }

  /** Whether a path is ignored, given that the directory which holds it is not. */
  ignores(path: string, isDirectory: boolean): boolean {
    if (UNVISITED.includes(basename(path))) return true;
    for (const [directory, rules] of this.#rulesIn(dirname(path))) {
      const { ignored, unignored } = rules.test(
        slashed(relative(directory, path)) + (isDirectory ? '/' : ''),
      );
      if (ignored || unignored) return ignored;
    }
    return false;
  }

  /** The files that are not ignored, by the rules as they are now. */
  files(): string[] {
    this.#rules.clear();
    const [directories, files] = [[this.#root], [] as string[]];
    for (const directory of directories) {
      for (const entry of attempt(() => readdirSync(directory, { withFileTypes: true })) ?? []) {
        const path = join(directory, entry.name);
        if (!this.ignores(path, entry.isDirectory())) (entry.isDirectory() ? directories : files).push(path);
      }
    }
    return files;
  }

  /** Nearest first. */
  #rulesIn(directory: string): Rules[] {
    const known = this.#rules.get(directory);
    if (known) return known;
    const read = (file: string): Rules[] => {
      const text = attempt(() => readFileSync(file, 'utf8'));
      return text ? [[directory, ignore({ ignorecase: false, allowRelativePaths: true }).add(text)]] : [];
    };
    const config = this.#env.XDG_CONFIG_HOME || join(this.#env.HOME || homedir(), '.config');
    const outer =
      directory.length > this.#top.length
        ? this.#rulesIn(dirname(directory))
        : [join(directory, '.git/info/exclude'), join(config, 'git/ignore')].flatMap(read);
    const rules = [...read(join(directory, '.gitignore')), ...outer];
    this.#rules.set(directory, rules);
    return rules;
  }
}

/** Anything may be deleted while it is looked at. */
function attempt<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
