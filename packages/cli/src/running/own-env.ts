import { reveal } from '../definition/commands.ts';
import type { Context, ToolDefinition } from '../definition/model.ts';
import type { Environment } from '../definition/surroundings.ts';
import { statOf } from '../modules/resolve.ts';
import { readText } from '../modules/text.ts';

/** The absolute paths of a tool's `dotenv`. */
export function dotenvFiles({ dotenv = [], contextDirectory }: ToolDefinition, cwd: string): string[] {
  return dotenv.map((file) => process.getBuiltinModule('node:path').resolve(contextDirectory ?? cwd, file));
}

/** The value of each variable that a tool's `env` or `dotenv` names. */
export async function ownVariables(definition: ToolDefinition, { env, cwd }: Context): Promise<Environment> {
  const variables = new Map<string, string | undefined>();
  for (const file of dotenvFiles(definition, cwd).reverse()) {
    // `.env` is also a common name for a Python environment.
    if (statOf(file)?.isDirectory() !== false) continue;
    const { parse } = await import('./dotenv-parser.ts');
    for (const [name, value] of Object.entries(parse(readText(file))))
      variables.set(name, Object.hasOwn(env, name) ? (env[name] ?? value) : value);
  }
  for (const [name, value] of Object.entries(definition.env ?? {}))
    variables.set(name, value === undefined ? undefined : (reveal(value)?.text ?? String(value)));
  return Object.fromEntries(variables);
}
