import { isOwn, readOwnFile, writeAtomically } from './cache.ts';
import { statOf } from './resolve.ts';

const fs = process.getBuiltinModule('node:fs');
const { join } = process.getBuiltinModule('node:path');
const { pathToFileURL } = process.getBuiltinModule('node:url');

/** A place from which Node can load modules that Brood made. */
export interface Store {
  urlOf(name: string): string;
  /** Throws if this store cannot take them. */
  write(files: readonly { name: string; text: string }[]): void;
  /** Writes a file again if it has gone. */
  restore(name: string, text: string): void;
  /** Its files stay at least until the function that this gives is called. */
  hold(): () => void;
}

/** The stores to try, best first. */
export const storesFor = (cache: string): Store[] => [lasting(cache), temporary(), inMemory(cache)];

const nothing = (): void => {};

function lasting(directory: string): Store {
  let base: string | undefined;
  return {
    urlOf(name) {
      base ??= pathToFileURL(directory).href;
      return `${base}/${name}`;
    },
    write(files) {
      // Another user could change a file between our reading of it and Node's.
      const stats = statOf(directory);
      if (stats && !isOwn(stats)) throw new Error(`${directory} belongs to another user`);
      for (const { name, text } of files) {
        const file = join(directory, name);
        if (readOwnFile(file)?.toString() !== text) writeAtomically(file, text);
      }
    },
    restore(name, text) {
      if (!statOf(join(directory, name))) writeAtomically(join(directory, name), text);
    },
    hold: () => nothing,
  };
}

/** A private directory that exists only while Node is loading from it. */
function temporary(): Store {
  let directory: string | undefined;
  let exists = false;
  let holders = 0;
  const open = (): string => {
    if (!directory)
      directory = fs.mkdtempSync(join(process.getBuiltinModule('node:os').tmpdir(), 'brood-modules-'));
    else if (!exists) fs.mkdirSync(directory, { mode: 0o700 });
    if (!exists) process.on('exit', close);
    exists = true;
    return directory;
  };
  const close = () => {
    process.off('exit', close);
    exists = false;
    fs.rmSync(directory as string, { recursive: true, force: true });
  };
  const restore = (name: string, text: string) => {
    const file = join(open(), name);
    if (!statOf(file)) fs.writeFileSync(file, text);
  };
  return {
    urlOf: (name) => pathToFileURL(join(open(), name)).href,
    write(files) {
      for (const { name, text } of files) restore(name, text);
    },
    restore,
    hold() {
      holders++;
      return () => {
        if (--holders === 0 && exists) close();
      };
    },
  };
}

/** Where nothing can be written, Node's hooks serve the texts. Before Node 22.15, that takes a thread. */
function inMemory(directory: string): Store {
  const urlOf = (name: string) => pathToFileURL(join(directory, 'in-memory', name)).href;
  return {
    urlOf,
    write(files) {
      const texts = Object.fromEntries(files.map(({ name, text }) => [urlOf(name), text]));
      const api = process.getBuiltinModule('node:module');
      const { registerHooks } = api as { registerHooks?: (hooks: object) => void };
      const hooks = `export const { resolve, load } = (${hooksFor})(${JSON.stringify(texts)});`;
      if (registerHooks) registerHooks(hooksFor(texts));
      else api.register(`data:text/javascript,${encodeURIComponent(hooks)}`);
    },
    restore: nothing,
    hold: () => nothing,
  };
}

type Hook = (url: string, context: object, next: (url: string, context: object) => unknown) => unknown;

/** It is also sent to the thread as text, so it can use nothing around it. */
function hooksFor(texts: Record<string, string>): { resolve: Hook; load: Hook } {
  const textOf = (url: string) => (url.startsWith('file:') ? texts[url.replace(/[?#].*/s, '')] : undefined);
  return {
    resolve(specifier, context, next) {
      // `require` asks by a path.
      const isPath = process.getBuiltinModule('node:path').isAbsolute(specifier);
      const url = isPath ? process.getBuiltinModule('node:url').pathToFileURL(specifier).href : specifier;
      return textOf(url) ? { url, shortCircuit: true } : next(specifier, context);
    },
    load: (url, context, next) =>
      textOf(url) ? { format: 'module', source: textOf(url), shortCircuit: true } : next(url, context),
  };
}
