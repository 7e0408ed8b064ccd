// The three kinds of time, in ms. Each type is for both a reading and a length. A plain number passes
// for any of them, but the compiler takes none for another, and ESLint lets no sum or comparison mix them.
type Ms<Kind> = number & { readonly timeKind?: Kind };

/** The time that truly passes. Jest's timeout and every other process go by it. */
export type WallMs = Ms<'wall'>;

/** What real timers go by. It is wall time, unless a setup line skips it ahead or slows it down. */
export type ProcessMs = Ms<'process'>;

/** The time of a fake clock, which moves only when somebody advances it. */
export type FakeMs = Ms<'fake'>;
