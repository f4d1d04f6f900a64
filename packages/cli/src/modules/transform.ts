import { createJiti } from 'jiti';
import { DefinitionError } from '../definition/definition-error.ts';

interface BabelPath {
  readonly node: { readonly meta: { readonly name: string } };
  replaceWith(node: object): void;
}

/** jiti fills in `import.meta.url` and a few more, but leaves other uses, which only a real module may have. */
const restOfImportMeta = {
  visitor: {
    MetaProperty(path: BabelPath) {
      if (path.node.meta.name === 'import') path.replaceWith({ type: 'Identifier', name: 'broodImportMeta' });
    },
  },
};

/** Turns a module into the body of an async function, with every line where it was. */
export function transform(source: string, file: string): string {
  const jiti = createJiti(file, { fsCache: false, moduleCache: false, sourceMaps: false, debug: false });
  const ts = /\.[cm]?ts$/.test(file);
  const code = jiti.transform({
    source,
    filename: file,
    ts,
    async: true,
    babel: { plugins: [restOfImportMeta] },
  });
  const failure = /^exports\.__JITI_ERROR__ = (\{.*\})\s*$/s.exec(code)?.[1];
  if (failure) {
    const { message, line } = JSON.parse(failure) as { message: string; line: number };
    throw new DefinitionError(`syntax error: ${message.trim()}`, { file, line: line || undefined });
  }
  return code;
}
