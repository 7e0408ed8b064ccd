import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Imports point one way: waits and skip-sleeps, jest, clock, host, core; and polling to core. */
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
  mayNotImport('core', 'host', 'clock', 'jest', 'waits', 'polling', 'skip-sleeps'),
  mayNotImport('host', 'clock', 'jest', 'waits', 'polling', 'skip-sleeps'),
  mayNotImport('clock', 'jest', 'waits', 'polling', 'skip-sleeps'),
  mayNotImport('jest', 'waits', 'polling', 'skip-sleeps'),
  mayNotImport('waits', 'polling', 'skip-sleeps'),
  mayNotImport('skip-sleeps', 'waits', 'polling'),
  mayNotImport('polling', 'host', 'clock', 'jest', 'waits', 'skip-sleeps'),
];
