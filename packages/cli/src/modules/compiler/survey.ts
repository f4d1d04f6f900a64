import { type NodePath, types as t, traverse } from '@babel/core';

/** What a file uses, as it was written. */
export interface Survey {
  readonly uses: Set<'decorator' | 'parameterDecorator' | 'accessor' | 'field' | 'jsx' | 'using' | 'assert'>;
  readonly decoratorSources: Set<string>;
  /** Types and values alike. */
  readonly exported: string[];
}

export const nameOf = (node: t.Identifier | t.StringLiteral): string =>
  t.isIdentifier(node) ? node.name : node.value;

export function literalOf(node: t.Node | undefined): string | undefined {
  if (t.isTemplateLiteral(node) && node.expressions.length === 0) return node.quasis[0]?.value.cooked;
  return t.isStringLiteral(node) ? node.value : undefined;
}

export function keyOf({ computed, property }: t.MemberExpression): string | undefined {
  return !computed && t.isIdentifier(property) ? property.name : literalOf(property);
}

export function survey(ast: t.File): Survey {
  const uses: Survey['uses'] = new Set();
  const decoratorSources = new Set<string>();
  t.traverseFast(ast, (node) => {
    if (t.isDecorator(node)) uses.add('decorator');
    else if (t.isJSXElement(node) || t.isJSXFragment(node)) uses.add('jsx');
    else if (t.isClassAccessorProperty(node)) uses.add('accessor');
    else if (t.isClassProperty(node)) uses.add('field');
    else if (t.isVariableDeclaration(node) && node.kind.endsWith('using')) uses.add('using');
    else if (node.extra?.deprecatedAssertSyntax) uses.add('assert');
    else if (t.isClassMethod(node) && node.params.some((each) => (each as t.Identifier).decorators?.length)) {
      uses.add('decorator').add('parameterDecorator');
    }
  });
  if (uses.has('decorator')) {
    traverse(ast, {
      Decorator(path) {
        let head: t.Node = path.node.expression;
        while (t.isCallExpression(head) || t.isMemberExpression(head))
          head = t.isCallExpression(head) ? head.callee : head.object;
        const source = t.isIdentifier(head) && importOf(path, head.name)?.source.value;
        if (source) decoratorSources.add(source);
      },
    });
  }
  return { uses, decoratorSources, exported: ast.program.body.flatMap(exportedBy) };
}

/** The statement that imports a name, if the name means an import at this place. */
export function importOf(path: NodePath, name: string): t.ImportDeclaration | undefined {
  const statement = path.scope.getBinding(name)?.path.parent;
  return t.isImportDeclaration(statement) ? statement : undefined;
}

export function exportedBy(statement: t.Statement): string[] {
  if (t.isExportDefaultDeclaration(statement)) return ['default'];
  if (t.isExportAllDeclaration(statement)) return statement.exportKind === 'type' ? ['*'] : [];
  if (!t.isExportNamedDeclaration(statement)) return [];
  const { declaration, specifiers } = statement;
  if (!declaration) return specifiers.map(({ exported }) => nameOf(exported));
  if ('id' in declaration && t.isIdentifier(declaration.id)) return [declaration.id.name];
  return Object.keys(t.getBindingIdentifiers(declaration));
}
