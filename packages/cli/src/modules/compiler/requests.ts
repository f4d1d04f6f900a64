import { type NodePath, types as t, template } from '@babel/core';
import type { Request } from '../compiled.ts';
import { nameOf } from './survey.ts';

type Statement = t.ImportDeclaration | t.ExportNamedDeclaration | t.ExportAllDeclaration;

/** Takes the imports and re-exports out of a program, in their order. */
export function takeRequests(program: NodePath<t.Program>, mayNameTypes: boolean): Request[] {
  const requests: Request[] = [];
  program.node.body = program.node.body.filter((node) => {
    if (!('source' in node) || !node.source) return true;
    const statement = node as Statement;
    const request: Request = {
      specifier: node.source.value,
      line: node.source.loc?.start.line ?? 1,
      attributes: Object.fromEntries(
        (statement.attributes ?? []).map(({ key, value }) => [nameOf(key), value.value]),
      ),
      imports: [],
      exports: [],
      isStar: t.isExportAllDeclaration(node),
    };
    for (const each of 'specifiers' in statement ? statement.specifiers : []) {
      if ('exported' in each) request.exports.push([takenBy(each), nameOf(each.exported)]);
      else if (mayNameTypes) addImport(request, takenBy(each), each.local.name, program);
      else request.imports.push([takenBy(each), each.local.name]);
    }
    requests.push(request);
    return false;
  });
  return requests;
}

function takenBy(specifier: t.ModuleSpecifier): string {
  if (t.isImportSpecifier(specifier)) return nameOf(specifier.imported);
  if (t.isExportSpecifier(specifier)) return nameOf(specifier.local);
  return specifier.type.includes('Namespace') ? '*' : 'default';
}

/** Seen from one file, a name that is only passed on, or only given to decorators as metadata, may be a type. */
function addImport(request: Request, imported: string, local: string, program: NodePath<t.Program>): void {
  const references = program.scope.getBinding(local)?.referencePaths ?? [];
  const isPassedOn = ({ parent }: NodePath) =>
    t.isExportSpecifier(parent) || (t.isExportDefaultDeclaration(parent) && /^[A-Z]/.test(local));
  const isMetadata = (path: NodePath) => path.findParent(({ node }) => isMetadataCall(node));
  if (
    imported === '*' ||
    references.length === 0 ||
    !references.every((path) => isPassedOn(path) || isMetadata(path))
  ) {
    request.imports.push([imported, local]);
    return;
  }
  const namespace = program.scope.generateUid(local);
  if (references.some(isMetadata)) request.imports.push(['*', namespace]);
  for (const path of references) {
    if (t.isExportSpecifier(path.parent)) {
      request.exports.push([imported, nameOf(path.parent.exported)]);
      const statement = path.parentPath?.parent as t.ExportNamedDeclaration;
      statement.specifiers = statement.specifiers.filter((each) => each !== path.parent);
    } else if (t.isExportDefaultDeclaration(path.parent)) {
      request.exports.push([imported, 'default']);
      Object.assign(path.parent, t.exportNamedDeclaration());
    } else {
      path.replaceWith(template.expression.ast`${namespace}[${t.stringLiteral(imported)}]`);
    }
  }
}

/** A call that the compiler added, to tell decorators of a member's types. */
export function isMetadataCall(node: t.Node): boolean {
  const isCall = t.isCallExpression(node) || t.isOptionalCallExpression(node);
  const key = isCall && t.matchesPattern(node.callee, 'Reflect.metadata') && node.arguments[0];
  return t.isStringLiteral(key || undefined) && (key as t.StringLiteral).value.startsWith('design:');
}
