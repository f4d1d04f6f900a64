import {
  type NodePath,
  type ParserOptions,
  parseSync,
  type TransformOptions,
  types as t,
  transformFromAstSync,
} from '@babel/core';
import { type Compiled, DEFAULT, isTypeScript, type Settings } from '../compiled.ts';
import { pluginsFor } from './lower.ts';
import { redirect } from './redirect.ts';
import { takeRequests } from './requests.ts';
import { exportedBy, survey } from './survey.ts';

const GLOBALS = ['require', 'module', 'exports', '__filename', '__dirname'];

/** No file and no variable of the user's has a say. */
const ALONE: TransformOptions = {
  babelrc: false,
  configFile: false,
  browserslistConfigFile: false,
  inputSourceMap: false as never,
  cwd: '/',
  highlightCode: false,
};

/** Compiles one file. `settingsFor` is called only if the result depends on it. Throws Babel's errors. */
export function compile(
  source: string,
  file: string,
  settingsFor: (decoratorSources: string[]) => Settings,
): Compiled {
  const isTyped = isTypeScript(file);
  const ast = parse(source, file);
  const written = survey(ast);
  const hasModuleSyntax = ast.program.sourceType === 'module';
  const { uses } = written;
  const isPlain = !isTyped && [...uses].every((use) => use === 'field');
  const decoratorSources = [...written.decoratorSources];
  const asks = !isPlain && [...uses].some((use) => use !== 'using' && use !== 'assert');
  const asked = asks ? { decoratorSources, settings: settingsFor(decoratorSources) } : undefined;

  const plugins = pluginsFor(file, written, asked?.settings);
  const lowered =
    plugins.length > 0
      ? transformFromAstSync(ast, source, { ...ALONE, plugins, ast: true, code: false })?.ast
      : ast;
  let facts!: Omit<Compiled, 'code' | 'isPlain'>;
  const Program = (program: NodePath<t.Program>) => {
    program.scope.crawl();
    facts = takeApart(program, isTyped, written.exported, hasModuleSyntax);
  };
  const result = transformFromAstSync(lowered as t.File, source, {
    ...ALONE,
    plugins: [{ visitor: { Program } }],
    retainLines: true,
    compact: false,
    comments: false,
  });
  return { ...facts, code: result?.code ?? '', isPlain, asked };
}

function parse(source: string, file: string): t.File {
  const plugins: ParserOptions['plugins'] = ['decoratorAutoAccessors', 'deprecatedImportAssert' as never];
  if (isTypeScript(file)) plugins.push('typescript');
  if (file.endsWith('x')) plugins.push('jsx');
  const parseWith = (decorators: 'decorators' | 'decorators-legacy') =>
    parseSync(source, {
      ...ALONE,
      sourceType: /\.m[jt]s$/.test(file) ? 'module' : 'unambiguous',
      parserOpts: {
        plugins: [...plugins, decorators],
        allowReturnOutsideFunction: /\.c?js$|\.cts$/.test(file),
      },
    }) as t.File;
  try {
    return parseWith('decorators-legacy');
  } catch (error) {
    // Only the standard lets a decorator follow `export`.
    if (/\bexport\s+(default\s+)?@/.test(source)) return parseWith('decorators');
    throw error;
  }
}

function takeApart(
  program: NodePath<t.Program>,
  isTyped: boolean,
  exported: readonly string[],
  hasModuleSyntax: boolean,
): Omit<Compiled, 'code' | 'isPlain'> {
  const { node, scope } = program;
  const globals = GLOBALS.filter((name) => scope.hasGlobal(name) && !scope.hasOwnBinding(name));
  const requests = takeRequests(program, isTyped);
  const { calls, assigned, isDynamic, hasMeta, awaits } = redirect(program);
  const needsModule = hasMeta || awaits;
  node.interpreter = null;
  // An `export {}` says only that the file is a module.
  node.body = node.body.filter(
    (each) => each.type !== 'ExportNamedDeclaration' || each.declaration || each.specifiers.length > 0,
  );

  const values = node.body.flatMap(exportedBy);
  const passedOn = requests.flatMap((request) => request.exports.map(([, name]) => name));
  const types = exported.filter((name) => !values.includes(name) && !passedOn.includes(name));
  const hasExports = values.length + passedOn.length > 0 || requests.some(({ isStar }) => isStar);
  const hasOneExport = !awaits && values.join() === 'default' && nameDefault(node);
  const facts = { requests, calls, types, globals, isDynamic, hasOneExport };
  if (hasExports || !(globals.includes('module') || globals.includes('exports')))
    return {
      ...facts,
      values,
      format: hasModuleSyntax || needsModule || requests.length > 0 ? 'module' : 'script',
    };
  return {
    ...facts,
    values: [...assigned],
    format: needsModule || requests.length > 0 ? 'mixed' : 'commonjs',
  };
}

/** Turns `export default tool(…)` into a constant. A function or a class would take that constant's name. */
function nameDefault({ body }: t.Program): boolean {
  const at = body.findIndex((each) => t.isExportDefaultDeclaration(each));
  const statement = body[at] as t.ExportDefaultDeclaration | undefined;
  const value = statement?.declaration;
  if (!t.isExpression(value) || t.isFunction(value) || t.isClass(value)) return false;
  const constant = t.variableDeclaration('const', [t.variableDeclarator(t.identifier(DEFAULT), value)]);
  body[at] = t.inherits(constant, statement);
  return true;
}
