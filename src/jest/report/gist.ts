import { isError, show, truncate, type Outcome } from '../../core';

// eslint-disable-next-line no-control-regex -- colour codes start with the escape character
const COLOUR = /\u001b\[[\d;]*m/g;
const DIFF_HEADER = /^\+ (Received|actual - expected).*$/m;
/** The gist is cut to one line, which so many changed lines fill. */
const MOST_DIFF_LINES = 6;

/** One short line that tells this failure from the wait's others. */
export function gistOf(failure: Outcome): string {
  if ('value' in failure) return `returned ${show(failure.value)}`;
  if (!isError(failure.error)) return `threw ${show(failure.error)}`;
  const message = String(failure.error.message).replace(COLOUR, '').trim();
  const gist = changedLines(message) ?? receivedLine(message) ?? headline(message);
  return truncate(gist.replace(/\s+/g, ' ') || String(failure.error.name));
}

/** From a diff: what was received, or failing that, what was missing. */
function changedLines(message: string): string | undefined {
  const header = DIFF_HEADER.exec(message);
  if (!header) return undefined;
  const body = message.slice(header.index + header[0].length);
  const lines = body.match(/^\+ .*/gm) ?? body.match(/^- .*/gm);
  return lines?.slice(0, MOST_DIFF_LINES).join(' ');
}

function receivedLine(message: string): string | undefined {
  return /^Received[^:\n]*:\s*\S.*/m.exec(message)?.[0];
}

/** A matcher's message opens with its own name, and ends with what it found. */
function headline(message: string): string {
  if (message.startsWith('expect(')) return message.slice(message.lastIndexOf('\n') + 1).trim();
  // A first line that ends in a colon, as those of node:assert do, needs the rest.
  return /^.*:\s*\n/.test(message) ? message : message.replace(/[\r\n][^]*/, '');
}
