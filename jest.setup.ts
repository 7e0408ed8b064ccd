import { configure } from './src';

// Global defaults, set as a user would. Tests that count on the built-in ones reset them.
configure({ timeout: 20_000 });
