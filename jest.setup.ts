import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { configure, resetDefaults } from './src';

// Global defaults, set as a user would, and set again so that no test inherits another's.
const DEFAULTS = { timeout: 20_000 };
configure(DEFAULTS);
afterEach(() => {
  resetDefaults();
  configure(DEFAULTS);
});

// The package swallows an error in its hook. Here it fails the test.
const faults: unknown[] = [];
const onFault = (error: unknown) => void faults.push(error);
subscribe('jest-wait-for:fault', onFault);
afterEach(() => {
  if (faults.length > 0) throw faults.splice(0)[0];
});
afterAll(() => unsubscribe('jest-wait-for:fault', onFault));
