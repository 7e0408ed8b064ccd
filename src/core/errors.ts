/** A wait ran out of time or attempts. What was last thrown, if anything, is the `cause`. */
export class TimeoutError extends Error {
  static {
    this.prototype.name = 'TimeoutError';
  }

  /** What the callback last threw, if anything. */
  declare cause?: unknown;

  constructor(message = 'Timed out.', options?: { cause?: unknown }) {
    super(message, options);
  }
}
