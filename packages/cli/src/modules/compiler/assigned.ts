// What a file exports by way of `exports` and `module.exports`, as far as it is written out.
import { type NodePath, types as t, template } from '@babel/core';
import { SCOPE } from '../compiled.ts';
import { keyOf, literalOf, nameOf } from './survey.ts';

export interface Assigned {
  readonly names: Set<string>;
  /** The names that a function sets, and that may thus change after the file has run. */
  readonly changing: Set<string>;
  /** What it requires only to pass on all of its names. */
  readonly passesOn: Set<string>;
  /** Whether it writes to its exports at all. */
  writes: boolean;
}

export function assignedBy(program: NodePath<t.Program>): Assigned {
  const found: Assigned = { names: new Set(), changing: new Set(), passesOn: new Set(), writes: false };
  const note = (name: string | undefined, path?: NodePath) => {
    found.writes = true;
    if (name !== undefined) found.names.add(name);
    if (name !== undefined && path?.getFunctionParent()) found.changing.add(name);
  };
  const seen = new Set<t.Node>();
  const noteAll = (node: t.Node | null | undefined, path: NodePath): void => {
    found.writes = true;
    if (!node || seen.has(node)) return;
    seen.add(node);
    if (t.isObjectExpression(node)) {
      for (const each of node.properties) {
        if (t.isSpreadElement(each)) noteAll(each.argument, path);
        else if (!each.computed) note(String(nameOf(each.key as t.Identifier)));
      }
    } else if (t.isIdentifier(node)) {
      const declared = path.scope.getBinding(node.name)?.path.node;
      if (t.isVariableDeclarator(declared) && t.isIdentifier(declared.id)) noteAll(declared.init, path);
    } else if (t.isCallExpression(node) && t.isIdentifier(node.callee, { name: 'require' })) {
      const specifier = literalOf(node.arguments[0]);
      if (specifier) found.passesOn.add(specifier);
    } else if (t.isCallExpression(node) && t.matchesPattern(node.callee, 'Object.freeze')) {
      noteAll(node.arguments[0], path);
    }
  };
  const noteTarget = (node: t.Node, path: NodePath) => {
    if (t.isMemberExpression(node) && isExports(node.object)) note(keyOf(node), path);
  };

  program.traverse({
    AssignmentExpression(path) {
      if (isExports(path.node.left)) noteAll(path.node.right, path);
      else noteTarget(path.node.left, path);
    },
    UpdateExpression: (path) => noteTarget(path.node.argument, path),
    CallExpression(path) {
      const { callee, arguments: given } = path.node;
      if (!given.some(isExports)) return;
      const name = t.isMemberExpression(callee) ? keyOf(callee) : (callee as t.Identifier).name;
      if (name === 'defineProperty') note(literalOf(given[1]));
      else if (name === 'assign' || name === '__exportStar') for (const each of given) noteAll(each, path);
    },
  });
  found.names.delete('__esModule');
  return found;
}

const isExports = (node: t.Node): boolean =>
  t.isIdentifier(node, { name: 'exports' }) || t.matchesPattern(node, 'module.exports');

/** In a file that exports in both ways, each way gets the names of the other. Where both have a name, `export` wins. */
export function joinExports({ body }: t.Program, assigned: Assigned, exported: readonly string[]): void {
  const code = (text: string) => template.statements.ast(text, { placeholderPattern: false });
  const exports = `${SCOPE}().module.exports`;
  const getters = body.flatMap(localsOf).map(([name, local]) => {
    const descriptor = `{ enumerable: true, configurable: true, get: () => ${local}, set() {} }`;
    return `({}).constructor.defineProperty(${exports}, ${JSON.stringify(name)}, ${descriptor});`;
  });
  const names = assigned.writes ? [...new Set([...assigned.names, 'default'])] : [];
  const added = names
    .filter((name) => !exported.includes(name))
    .map((name, index) => {
      const [key, local] = [JSON.stringify(name), `${SCOPE}Export${index}`];
      const value = assigned.names.has(name) ? `${exports}[${key}]` : exports;
      return `var ${local} = ${value}; export { ${local} as ${key} };`;
    });
  body.unshift(...code(getters.join('')));
  body.push(...code(added.join('')));
}

function localsOf(statement: t.Statement): [exported: string, local: string][] {
  if (!t.isExportNamedDeclaration(statement)) return [];
  const { declaration, specifiers } = statement;
  if (declaration) return Object.keys(t.getOuterBindingIdentifiers(declaration)).map((name) => [name, name]);
  return specifiers.map((each) => [nameOf(each.exported), (each as t.ExportSpecifier).local.name]);
}
