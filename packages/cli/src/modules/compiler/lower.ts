import { type NodePath, type PluginItem, type PluginObj, types as t, template } from '@babel/core';
import decorators from '@babel/plugin-proposal-decorators';
import classProperties from '@babel/plugin-transform-class-properties';
import staticBlocks from '@babel/plugin-transform-class-static-block';
import using from '@babel/plugin-transform-explicit-resource-management';
import privateMethods from '@babel/plugin-transform-private-methods';
import jsx from '@babel/plugin-transform-react-jsx';
import typescript from '@babel/plugin-transform-typescript';
import metadata from 'babel-plugin-transform-typescript-metadata';
import { isTypeScript, type Settings } from '../compiled.ts';
import { declaredFields, decoratedFields, parametersFirst } from './fields.ts';
import type { Survey } from './survey.ts';

/** The plugins that turn what a file uses into JavaScript that Node 20 runs. */
export function pluginsFor(file: string, { uses }: Survey, settings: Settings | undefined): PluginItem[] {
  const plugins: PluginItem[] = [];
  const isDecorated = uses.has('decorator') || uses.has('accessor');
  const isLegacy =
    uses.has('parameterDecorator') || (settings?.decorators === 'legacy' && !uses.has('accessor'));
  const assignsFields = settings?.assignsFields ?? false;

  if (isDecorated && isLegacy) plugins.push(metadata, decoratedFields);
  if (isDecorated) plugins.push([decorators, { version: isLegacy ? 'legacy' : '2023-11' }]);
  if (isTypeScript(file)) {
    const { pragma, pragmaFrag } = (settings?.jsx ?? {}) as Record<string, string>;
    const options = { allowDeclareFields: !assignsFields, jsxPragma: pragma, jsxPragmaFrag: pragmaFrag };
    plugins.push(commonJsSyntax, declaredFields, [typescript, options]);
  }
  if (assignsFields) {
    const options = { loose: true };
    plugins.push(staticBlocks, [classProperties, options], [privateMethods, options], parametersFirst);
  }
  if (uses.has('jsx')) plugins.push([jsx, settings?.jsx]);
  if (uses.has('using')) plugins.push(using);
  return plugins;
}

/** `import a = require('a')` and `export = a`, which Babel takes only when it is to write CommonJS. */
const commonJsSyntax: PluginObj = {
  visitor: {
    Program(program) {
      for (const path of program.get('body')) {
        const { node } = path;
        if (t.isTSExportAssignment(node)) {
          path.replaceWith(template.statement.ast`module.exports = ${node.expression}`);
        } else if (
          t.isTSImportEqualsDeclaration(node) &&
          t.isTSExternalModuleReference(node.moduleReference)
        ) {
          if (node.importKind === 'type' || !(node.isExport || isUsedAsValue(program, node.id))) continue;
          const declaration = template.statement
            .ast`const ${node.id} = require(${node.moduleReference.expression})` as t.Declaration;
          path.scope.removeBinding(node.id.name);
          path.replaceWith(node.isExport ? t.exportNamedDeclaration(declaration) : declaration);
        }
      }
    },
  },
};

function isUsedAsValue(program: NodePath<t.Program>, id: t.Identifier): boolean {
  let isUsed = false;
  program.traverse({
    TSType: (path) => path.skip(),
    Identifier({ node }) {
      isUsed ||= node !== id && node.name === id.name;
    },
  });
  return isUsed;
}
