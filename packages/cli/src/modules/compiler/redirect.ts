import { isBuiltin } from 'node:module';
import { type NodePath, types as t, template } from '@babel/core';
import { type Call, SCOPE } from '../compiled.ts';
import { isMetadataCall } from './requests.ts';
import { importOf, keyOf, literalOf, nameOf } from './survey.ts';

export interface Findings {
  readonly calls: Call[];
  /** Whether any of its code was replaced. */
  isChanged: boolean;
  isDynamic: boolean;
  hasMeta: boolean;
  /** Whether it has a top-level await. */
  awaits: boolean;
}

const expression = (code: string): t.Expression =>
  template.expression.ast(code, { placeholderPattern: false });

/** Compiled code runs from another place than its source. This points all that depends on the place at its scope. */
export function redirect(program: NodePath<t.Program>): Findings {
  const found: Findings = { calls: [], isChanged: false, isDynamic: false, hasMeta: false, awaits: false };
  const replacements: (() => void)[] = [];
  const noteAwait = (path: NodePath) => {
    found.awaits ||= !path.getFunctionParent();
  };
  const noteCall = (node: t.CallExpression, isRequire: boolean) => {
    const specifier = literalOf(node.arguments[0]);
    if (specifier === undefined) found.isDynamic = true;
    else found.calls.push({ specifier, line: node.loc?.start.line ?? 1, isRequire });
    return specifier;
  };

  program.traverse({
    AwaitExpression: noteAwait,
    ForOfStatement(path) {
      if (path.node.await) noteAwait(path);
    },
    MetaProperty(path) {
      if (path.node.meta.name !== 'import') return;
      found.hasMeta = true;
      const member = t.isMemberExpression(path.parent) && keyOf(path.parent);
      found.isDynamic ||= !['url', 'filename', 'dirname'].includes(member || '');
      replacements.push(() => path.replaceWith(expression(`${SCOPE}().meta`)));
    },
    CallExpression(path) {
      const { node } = path;
      if (t.isImport(node.callee)) {
        if (isBuiltin(noteCall(node, false) ?? '')) return;
        // A function may be sent to another process as its text, and has no scope there.
        const callee = `typeof ${SCOPE} === 'function' ? ${SCOPE}().import : (s, o) => import(s, o)`;
        replacements.push(() => path.get('callee').replaceWith(expression(callee)));
      } else if (t.isIdentifier(node.callee, { name: 'require' })) {
        noteCall(node, true);
      } else if (isCreateRequire(path)) {
        found.isDynamic = true;
        replacements.push(() => path.get('callee').replaceWith(expression(`${SCOPE}().createRequire`)));
      } else if (isMetadataCall(node)) {
        // It exists only where a library has put it.
        const call = t.optionalCallExpression(node.callee as t.Expression, node.arguments, true);
        replacements.push(() => path.replaceWith(t.logicalExpression('??', call, expression('() => {}'))));
      }
    },
  });
  for (const replace of replacements.reverse()) replace();
  return { ...found, isChanged: replacements.length > 0 };
}

function isCreateRequire(path: NodePath<t.CallExpression>): boolean {
  const { callee } = path.node;
  const [head, name] = t.isMemberExpression(callee) ? [callee.object, keyOf(callee)] : [callee, undefined];
  if (!t.isIdentifier(head) || !/^(node:)?module$/.test(importOf(path, head.name)?.source.value ?? ''))
    return false;
  const specifier = path.scope.getBinding(head.name)?.path.node;
  return (name ?? (t.isImportSpecifier(specifier) && nameOf(specifier.imported))) === 'createRequire';
}
