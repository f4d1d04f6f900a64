import { isTypeScript, type Settings } from './compiled.ts';
import type { Targets } from './targets.ts';
import { readText } from './text.ts';

const STANDARD =
  /DecoratorContext\b|\.addInitializer\b|\b(context|ctx)\.(kind|name|static|private|access|metadata)\b/;
const LEGACY =
  /PropertyDescriptor\b|\bdescriptor\.(value|get)\b|\b(Class|Method|Property|Parameter)Decorator\b/;

/** How a file is to be compiled, by its tsconfig.json. */
export function settingsOf(file: string, decoratorSources: readonly string[], targets: Targets): Settings {
  const { options } = targets.tsconfigOf(file);
  const isTyped = isTypeScript(file);
  const isLegacy =
    isTyped && (options.experimentalDecorators ?? !hasStandardDecorators(file, decoratorSources, targets));
  const isOld = /^es(3|5|6|201\d|202[01])$/i.test(options.target ?? '');
  return {
    decorators: isLegacy ? 'legacy' : 'standard',
    assignsFields: isTyped && !(options.useDefineForClassFields ?? !isOld),
    jsx: options.jsx?.startsWith('react-jsx')
      ? { runtime: 'automatic', importSource: options.jsxImportSource }
      : { runtime: 'classic', pragma: options.jsxFactory, pragmaFrag: options.jsxFragmentFactory },
  };
}

/** The two kinds are applied with the same syntax. Where no setting chooses, the way that they are written does. */
function hasStandardDecorators(file: string, sources: readonly string[], targets: Targets): boolean {
  const imported = sources.map((specifier) => targets.find(specifier, file));
  const texts = [file, ...imported.flatMap((each) => (each.kind === 'file' ? [each.file] : []))].map(
    readText,
  );
  return texts.some((text) => STANDARD.test(text)) && !texts.some((text) => LEGACY.test(text));
}
