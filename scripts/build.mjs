// Builds the package into build/. Jest leaves frames under jest-*/build out of the stacks it prints.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import ts from 'typescript';

const require = createRequire(import.meta.url);
const SETUP_ENTRIES = ['setup', 'testing-library'];
const TIME_ENTRIES = ['skip-sleeps', 'steady-time'];
const write = (name, lines) => writeFileSync(`build/${name}`, `${lines.join('\n')}\n`);

// One file for each entry keeps the import fast under Jest. They share core.js, and so one TimeoutError.
const shareCore = {
  name: 'share-core',
  setup(bundler) {
    // Through one module, or the bundle would call Jest's slow `require` for each of its sources.
    bundler.onResolve({ filter: /\/core$/ }, () => ({ path: 'core', namespace: 'shared' }));
    bundler.onLoad({ filter: /^core$/, namespace: 'shared' }, () => ({
      contents: `export { ${valueNames(core)} } from './core.js';`,
    }));
    bundler.onResolve({ filter: /^\.\/core\.js$/ }, ({ path }) => ({ path, external: true }));
  },
};

// In Jest's sandbox each read of a global goes through a proxy, which is slow. Not `const`, as with
// `sandboxInjectedGlobals` these names are the module's parameters already.
const CACHED_GLOBALS =
  '"use strict"; var { Array, Function, Infinity, Map, Math, Object, Reflect, Set } = globalThis;';

// Jest 27 takes what `require` gives for the class.
const AS_CLASS = 'module.exports = module.exports.default;';

function bundle(name, entry, footer = '', plugins = [shareCore], firstLine = '') {
  return build({
    entryPoints: [entry],
    outfile: `build/${name}.js`,
    bundle: true,
    format: 'cjs',
    platform: 'neutral',
    target: 'es2022',
    packages: 'external',
    plugins,
    banner: { js: firstLine + CACHED_GLOBALS },
    footer: { js: footer },
    logLevel: 'error',
  });
}

/** The names that an entry exports, apart from `default`. */
function readExports(entry) {
  const program = ts.createProgram([entry], { noLib: true, types: [] });
  const checker = program.getTypeChecker();
  return checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))
    .filter(({ name }) => name !== 'default')
    .map((symbol) => {
      const isAlias = symbol.flags & ts.SymbolFlags.Alias;
      const { flags, declarations } = isAlias ? checker.getAliasedSymbol(symbol) : symbol;
      return {
        name: symbol.name,
        isValue: Boolean(flags & ts.SymbolFlags.Value),
        isType: Boolean(flags & ts.SymbolFlags.Type),
        parameters: declarations[0].typeParameters ?? [],
      };
    });
}

const valueNames = (exported) =>
  exported.flatMap(({ name, isValue }) => (isValue ? [name] : [])).join(', ');

/** Jest 27 imports the CommonJS build, and finds its names by reading it. */
const namesForLexer = (exported) => `0 && (module.exports = { ${valueNames(exported)} });`;

/** ES modules re-export the CommonJS build, so both have one implementation. */
function writeEsm(name, exported, withDefault) {
  write(`${name}.mjs`, [
    `import api from './${name}.js';`,
    `export const { ${valueNames(exported)} } = api;`,
    ...(withDefault ? ['export default api;'] : []),
  ]);
}

/** `require` gives the drop-in function itself, with every export on it. */
function writeMainTypes(exported) {
  const aliases = exported
    .filter(({ isType }) => isType)
    .map(({ name, parameters }) => {
      const list = (text) => (parameters.length > 0 ? `<${parameters.map(text).join(', ')}>` : '');
      return `  type ${name}${list((p) => p.getText())} = api.${name}${list((p) => p.name.text)};`;
    });
  write('index.d.ts', [
    "import * as api from './types/index.js';",
    'declare const waitForExpect: typeof api.waitForExpect & typeof api;',
    'declare namespace waitForExpect {',
    ...aliases,
    '}',
    'export = waitForExpect;',
  ]);
  write('index.d.mts', [
    `export { ${exported.map(({ name }) => name).join(', ')} } from './types/index.js';`,
    "export { waitForExpect as default } from './types/index.js';",
  ]);
}

const exportsOf = (folder) => readExports(`src/${folder}/index.ts`);
const [core, main, polling] = ['core', '.', 'polling'].map(exportsOf);
rmSync('build', { recursive: true, force: true });
await Promise.all([
  bundle('core', 'src/core/index.ts'),
  bundle(
    'index',
    'src/index.ts',
    `module.exports = Object.assign(module.exports.default, module.exports); ${namesForLexer(main)}`,
  ),
  // Loading core.js before a test has unmocked the package would get it automocked for good.
  ...SETUP_ENTRIES.map((name) => bundle(name, `src/${name}.ts`, '', [])),
  ...TIME_ENTRIES.map((name) =>
    bundle(name, `src/${name}/index.ts`, namesForLexer(exportsOf(name)), []),
  ),
  bundle('reporter', 'src/reporter/index.ts', AS_CLASS),
  // The command, and what it has Jest load. They are no entries of the package.
  bundle('find-flakes', 'src/find-flakes/cli.ts', '', [], '#!/usr/bin/env node\n'),
  bundle('find-flakes-worker', 'src/find-flakes/worker.ts', '', []),
  bundle('find-flakes-probe', 'src/find-flakes/probe/index.ts', '', []),
  bundle('find-flakes-runner', 'src/find-flakes/runner.ts', AS_CLASS, []),
  bundle('find-flakes-reporter', 'src/find-flakes/silent-reporter.ts', AS_CLASS, []),
  // Without the __esModule mark, every loader gives polling.mjs the same default import.
  bundle(
    'polling',
    'src/polling/index.ts',
    `module.exports = { ...module.exports }; ${namesForLexer(polling)}`,
  ),
]);
execFileSync(
  process.execPath,
  [require.resolve('typescript/bin/tsc'), '-p', 'tsconfig.build.json'],
  {
    stdio: 'inherit',
  },
);

chmodSync('build/find-flakes.js', 0o755);
rmSync('build/types/find-flakes', { recursive: true });
writeEsm('index', main, true);
writeMainTypes(main);
writeEsm('polling', polling, false);
for (const extension of ['d.ts', 'd.mts']) {
  write(`polling.${extension}`, ["export * from './types/polling/index.js';"]);
}
for (const name of TIME_ENTRIES)
  write(`${name}.d.ts`, [`export * from './types/${name}/index.js';`]);
write('reporter.d.ts', ["import Reporter from './types/reporter/index.js';", 'export = Reporter;']);
for (const name of SETUP_ENTRIES) write(`${name}.d.ts`, ['export {};']);

// Jest 27 and TypeScript's `node10` read no `exports`, but do read a folder's package.json.
for (const [folder, name] of [
  ...[...SETUP_ENTRIES, ...TIME_ENTRIES].map((name) => [name]),
  ['polling'],
  ['reporter'],
  ['lib', 'index'],
]) {
  const target = `../build/${name ?? folder}`;
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    `${folder}/package.json`,
    JSON.stringify({ main: `${target}.js`, types: `${target}.d.ts` }),
  );
}
