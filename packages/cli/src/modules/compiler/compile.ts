import {
  type NodePath,
  type ParserOptions,
  parseSync,
  type TransformOptions,
  types as t,
  transformFromAstSync,
  traverse,
} from '@babel/core';
import { type Compiled, DEFAULT, isTypeScript, type Settings } from '../compiled.ts';
import { assignedBy, joinExports } from './assigned.ts';
import { pluginsFor } from './lower.ts';
import { redirect } from './redirect.ts';
import { takeRequests } from './requests.ts';
import { exportedBy, survey } from './survey.ts';

const GLOBALS = ['require', 'module', 'exports', '__filename', '__dirname'];

type Facts = Omit<Compiled, 'code' | 'isPlain'> & { isChanged: boolean };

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
  let facts!: Facts;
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
  const { isChanged, ...rest } = facts;
  // Plain CommonJS keeps its text, which its functions may read.
  const isKept = isPlain && rest.format === 'commonjs' && !hasModuleSyntax && !isChanged;
  return { ...rest, code: isKept ? source.replace(/^#!/, '//') : (result?.code ?? ''), isPlain, asked };
}

function parse(source: string, file: string, isModule = /\.m[jt]s$/.test(file)): t.File {
  const plugins: ParserOptions['plugins'] = ['decoratorAutoAccessors', 'deprecatedImportAssert' as never];
  if (isTypeScript(file)) plugins.push('typescript');
  if (file.endsWith('x')) plugins.push('jsx');
  const parseWith = (decorators: 'decorators' | 'decorators-legacy') =>
    parseSync(source, {
      ...ALONE,
      sourceType: isModule ? 'module' : 'unambiguous',
      parserOpts: {
        plugins: [...plugins, decorators],
        allowReturnOutsideFunction: /\.c?js$|\.cts$/.test(file),
      },
    }) as t.File;
  try {
    const ast = parseWith('decorators-legacy');
    return ast.program.sourceType === 'script' && missesAwait(ast) ? parse(source, file, true) : ast;
  } catch (error) {
    // Only the standard lets a decorator follow `export`.
    if (/\bexport\s+(default\s+)?@/.test(source)) return parseWith('decorators');
    throw error;
  }
}

/** In a script, `await (promise)` is the call of a function named `await`. */
function missesAwait(ast: t.File): boolean {
  let isMissed = false;
  traverse(ast, {
    Program(path) {
      isMissed = path.scope.hasGlobal('await');
      path.stop();
    },
  });
  return isMissed;
}

function takeApart(
  program: NodePath<t.Program>,
  isTyped: boolean,
  exported: readonly string[],
  hasModuleSyntax: boolean,
): Facts {
  const { node, scope } = program;
  const isUsed = (name: string) => scope.hasGlobal(name) || (name === 'require' && scope.hasGlobal('eval'));
  const globals = GLOBALS.filter((name) => isUsed(name) && !scope.hasOwnBinding(name));
  const usesExports = globals.includes('module') || globals.includes('exports');
  const assigned = assignedBy(program);
  const requests = takeRequests(program, isTyped);
  const { calls, isChanged, isDynamic, hasMeta, awaits } = redirect(program);
  const needsModule = hasMeta || awaits;
  node.interpreter = null;
  // An `export {}` says only that the file is a module.
  node.body = node.body.filter(
    (each) => each.type !== 'ExportNamedDeclaration' || each.declaration || each.specifiers.length > 0,
  );

  const passedOn = requests.flatMap((request) => request.exports.map(([, name]) => name));
  const own = [...node.body.flatMap(exportedBy), ...passedOn];
  const hasExports = own.length > 0 || requests.some(({ isStar }) => isStar);
  if (hasExports && usesExports) joinExports(node, assigned, own);
  const values = node.body.flatMap(exportedBy);
  const types = exported.filter((name) => !values.includes(name) && !passedOn.includes(name));
  const hasOneExport = !awaits && values.join() === 'default' && nameDefault(node);
  // CommonJS runs in a function that has these for parameters.
  const isFunction = !hasExports && !needsModule && requests.length === 0;
  const clashes = GLOBALS.filter(
    (name) => isFunction && /^(let|const)$/.test(scope.getOwnBinding(name)?.kind ?? ''),
  );
  for (const name of clashes) scope.rename(name);
  const facts = {
    requests,
    calls,
    types,
    globals,
    isDynamic,
    hasOneExport,
    isChanged: isChanged || clashes.length > 0,
  };
  if (hasExports || !usesExports)
    return {
      ...facts,
      values,
      format: hasModuleSyntax || needsModule || requests.length > 0 ? 'module' : 'script',
    };
  return {
    ...facts,
    values: [...assigned.names],
    changing: [...assigned.changing],
    passesOn: [...assigned.passesOn],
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
