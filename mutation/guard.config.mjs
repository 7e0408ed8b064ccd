// The guard acts on a whole Jest run, so its mutants are built and run in child processes.
import inProcess from './in-process.config.mjs';

export default {
  ...inProcess,
  testRunner: 'command',
  mutate: ['src/jest/guard/**/*.ts'],
  buildCommand: 'npm run build',
  commandRunner: { command: 'npx jest -i --bail child/guard -t "Jest 30"' },
  concurrency: 2,
  jsonReporter: { fileName: 'reports/mutation/guard.json' },
};
