/** No argument can hold a NUL, so none matches this. */
const NO_PATH = '\0';

/**
 * Deno's `child_process` looks for Deno's own path among any program's arguments, and inside a shell line, and rewrites
 * what follows as if it had been meant for Node. That changes text, and can undo its quoting. There is no switch for it,
 * so the path is hidden while `spawn` runs. Where Deno itself is the program, the rewriting lets it stand in for Node.
 */
export function withExactArguments<Child>(program: string, spawn: () => Child): Child {
  const { Deno } = globalThis as { Deno?: { execPath(): string } };
  if (!Deno || program === process.execPath) return spawn();
  const { execPath } = Deno;
  Reflect.set(Deno, 'execPath', () => NO_PATH);
  try {
    return spawn();
  } finally {
    Reflect.set(Deno, 'execPath', execPath);
  }
}
