import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';
import own from './scripts/eslint-rules.mjs';

/** Each may import only from those before it. docs/architecture.md gives their jobs. */
const FOLDERS = [
  ...['core', 'polling'],
  ...['node', 'node/hook', 'time', 'work/resources', 'work/sockets', 'work'],
  ...['fake-clock/adapters', 'fake-clock', 'clock'],
  ...['jest/report', 'jest/expect', 'jest/guard', 'jest/ui', 'jest'],
  ...['ui/react', 'ui/testing-library', 'ui'],
  ...['reporter', 'skip-sleeps/clocks', 'skip-sleeps', 'steady-time', 'waits', '.'],
  ...['find-flakes/probe', 'find-flakes'],
];

const restrictImports = (files, { allowTypeImports = true, more = [] } = {}) => ({
  files: [files],
  rules: {
    '@typescript-eslint/no-restricted-imports': [
      'error',
      {
        patterns: [
          { regex: '/core/', message: 'Import the core through its index, the shared chunk.' },
          { regex: '^(node:|@jest/|jest$|expect$)', allowTypeImports },
          ...more,
        ],
      },
    ],
  },
});

/** Private state is read in one file each. */
const privateFields = (properties, home) =>
  properties.map((property) => ({ property, message: `Use a function of ${home}.` }));
const TIMER_FIELDS = privateFields(
  ['_idleTimeout', '_idleStart', '_onTimeout', '_destroyed', '_repeat'],
  'node/node-timer.ts',
);
const FRAME_FIELDS = privateFields(['getFileName', 'getFunctionName'], 'node/frames.ts');

export default [
  { ignores: ['build', 'coverage', 'reports', '.stryker-tmp'] },
  js.configs.recommended,
  ...typescript.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.jest } },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['src/**'],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { own },
    rules: {
      'own/imports-point-one-way': ['error', FOLDERS],
      'own/one-kind-of-time': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-non-null-assertion': 'error',
      'no-restricted-syntax': [
        'error',
        { selector: 'SequenceExpression', message: 'Write one statement for each step.' },
        {
          selector:
            ':not(ExpressionStatement, ForStatement) > :matches(AssignmentExpression, UpdateExpression)',
          message: 'Assign in a statement of its own.',
        },
        {
          selector: 'ForStatement > AssignmentExpression.test',
          message: 'Assign in a statement of its own.',
        },
        { selector: '[definite=true]', message: 'Use a type that says what is known.' },
      ],
    },
  },
  {
    files: ['src/**'],
    ignores: ['src/node/node-timer.ts', 'src/node/frames.ts'],
    rules: { 'no-restricted-properties': ['error', ...TIMER_FIELDS, ...FRAME_FIELDS] },
  },
  restrictImports('src/*/**'),
  restrictImports('src/core/**', { allowTypeImports: false }),
  // The command runs in Node alone.
  { files: ['src/find-flakes/*'], rules: { '@typescript-eslint/no-restricted-imports': 'off' } },
  // The main entry is to carry no setup line.
  restrictImports('src/waits/**', {
    more: [{ regex: '^\\.\\./(ui|reporter|skip-sleeps|steady-time|polling)' }],
  }),
];
