// Where Babel's class fields differ from TypeScript's.
import { type PluginObj, types as t, template } from '@babel/core';

/** A field with `declare` is only a type, however the others are made. */
export const declaredFields: PluginObj = {
  visitor: {
    Program: (program) =>
      t.traverseFast(program.node, (node) => {
        if (t.isClassBody(node))
          node.body = node.body.filter((each) => !(t.isClassProperty(each) && each.declare));
      }),
  },
};

/** An experimental decorator gets a field's name and no descriptor, and has no say in how the field is made. */
export const decoratedFields: PluginObj = {
  visitor: {
    Program: (program) =>
      t.traverseFast(program.node, (node) => {
        if (!t.isClassBody(node)) return;
        const fields = node.body.filter((each) => t.isClassProperty(each));
        const calls = fields.filter(({ decorators }) => decorators?.length).map(decoration);
        for (const field of fields) field.decorators = null;
        if (calls.length > 0) node.body.push(t.staticBlock(calls));
      }),
  },
};

function decoration(field: t.ClassProperty): t.Statement {
  const list = t.arrayExpression((field.decorators ?? []).map(({ expression }) => expression));
  const key =
    t.isIdentifier(field.key) && !field.computed ? t.stringLiteral(field.key.name) : t.cloneNode(field.key);
  const target = template.expression.ast(field.static ? 'this' : 'this.prototype');
  return template.statement.ast`((list, target, key) => {
    const made = list.reduceRight((made, decorate) => decorate(target, key, made) || made, undefined);
    if (made) Object.defineProperty(target, key, made);
  })(${list}, ${target}, ${key})`;
}

/** Where fields are assigned, TypeScript lets them use parameter properties. Babel would set those last. */
export const parametersFirst: PluginObj = {
  visitor: {
    Program: {
      enter: (program) =>
        t.traverseFast(program.node, (node) => {
          if (!t.isClassMethod(node)) return;
          const properties = node.params.filter((each) => t.isTSParameterProperty(each));
          const names = properties.flatMap(({ parameter }) =>
            Object.keys(t.getBindingIdentifiers(parameter)),
          );
          node.extra = { ...node.extra, names };
        }),
      exit: (program) =>
        t.traverseFast(program.node, (node) => {
          if (!t.isClassMethod(node)) return;
          const { body } = node.body;
          const calls = body.map((each) => (t.isExpressionStatement(each) ? each.expression : undefined));
          let place = calls.findIndex((each) => t.isCallExpression(each) && t.isSuper(each.callee)) + 1;
          for (const name of (node.extra?.names ?? []) as string[]) {
            const at = body.findIndex((each) => assignsItself(each, name));
            if (at >= place) body.splice(place++, 0, ...body.splice(at, 1));
          }
        }),
    },
  },
};

function assignsItself(statement: t.Statement, name: string): boolean {
  if (!t.isExpressionStatement(statement) || !t.isAssignmentExpression(statement.expression)) return false;
  const { left, right } = statement.expression;
  return t.matchesPattern(left, `this.${name}`) && t.isIdentifier(right, { name });
}
