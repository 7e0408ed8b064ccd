import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Imports point one way: the entries, jest, clock, host, core; and polling to core. */
const mayNotImport = (folder, ...others) => ({
  files: [`src/${folder}/**`],
  rules: {
    '@typescript-eslint/no-restricted-imports': [
      'error',
      {
        patterns: [
          { regex: `^(\\.\\./)+(${others.join('|')})(/|$)` },
          { regex: '/core/', message: 'Import the core through its index, the shared chunk.' },
          { regex: '^(node:|@jest/|jest$|expect$)', allowTypeImports: folder !== 'core' },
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
  'host/timers/node-timer.ts',
);
const FRAME_FIELDS = privateFields(['getFileName', 'getFunctionName'], 'host/hook/frames.ts');

const ENTRIES = ['skip-sleeps', 'steady-time', 'reporter'];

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
    rules: {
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
    ignores: ['src/host/timers/node-timer.ts', 'src/host/hook/frames.ts'],
    rules: { 'no-restricted-properties': ['error', ...TIMER_FIELDS, ...FRAME_FIELDS] },
  },
  mayNotImport('core', 'host', 'clock', 'jest', 'waits', 'polling', ...ENTRIES),
  mayNotImport('host', 'clock', 'jest', 'waits', 'polling', ...ENTRIES),
  mayNotImport('clock', 'jest', 'waits', 'polling', ...ENTRIES),
  mayNotImport('jest', 'waits', 'polling', ...ENTRIES),
  mayNotImport('waits', 'polling', ...ENTRIES),
  mayNotImport('skip-sleeps', 'waits', 'polling', 'steady-time'),
  mayNotImport('steady-time', 'waits', 'polling'),
  mayNotImport('reporter', 'waits', 'polling', 'skip-sleeps', 'steady-time'),
  mayNotImport('polling', 'host', 'clock', 'jest', 'waits', ...ENTRIES),
];
