// The project's own lint rules.
import { existsSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';

const SOURCE = resolve(import.meta.dirname, '../src');
const folderOf = (path) => relative(SOURCE, path).replaceAll(sep, '/') || '.';

/** Takes the folders in order. Each may import only from those before it. */
const importsPointOneWay = {
  meta: { schema: false },
  create(context) {
    const [order] = context.options;
    const from = folderOf(dirname(context.filename));
    const check = ({ source }) => {
      if (!source?.value.startsWith('.')) return;
      const target = resolve(dirname(context.filename), source.value);
      const to = folderOf(existsSync(`${target}.ts`) ? dirname(target) : target);
      if (order.includes(to) && order.indexOf(to) <= order.indexOf(from)) return;
      const message = `${from}/ may not import ${to}/. The order of folders is in eslint.config.mjs.`;
      context.report({ node: source, message });
    };
    return { ImportDeclaration: check, ExportNamedDeclaration: check, ExportAllDeclaration: check };
  },
};

/** The compiler keeps the types of core/time.ts apart in assignments and calls, but not in arithmetic. */
const oneKindOfTime = {
  create(context) {
    const { getTypeAtLocation, program } = context.sourceCode.parserServices;
    const checker = program.getTypeChecker();
    const kindOf = (node) => {
      const kind = getTypeAtLocation(node).getProperty('timeKind');
      return kind && checker.typeToString(checker.getTypeOfSymbol(kind).getNonNullableType());
    };
    const check = (node) => {
      const [left, right] = [node.left, node.right].map(kindOf);
      if (left && right && left !== right) {
        context.report({ node, message: `This mixes ${left} time with ${right} time.` });
      }
    };
    return { BinaryExpression: check, AssignmentExpression: check };
  },
};

export default {
  rules: { 'imports-point-one-way': importsPointOneWay, 'one-kind-of-time': oneKindOfTime },
};
