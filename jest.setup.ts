import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { configure } from './src';

// Global defaults, set as a user would. Tests that count on the built-in ones reset them.
configure({ timeout: 20_000 });

// The package swallows an error in its hook. Here it fails the test.
const faults: unknown[] = [];
const onFault = (error: unknown) => void faults.push(error);
subscribe('jest-wait-for:fault', onFault);
afterEach(() => {
  if (faults.length > 0) throw faults.splice(0)[0];
});
afterAll(() => unsubscribe('jest-wait-for:fault', onFault));
