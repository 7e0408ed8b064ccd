// The command. It starts Jest with our runner in place of Jest's own, and prints what that finds.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseArguments, USAGE, type Arguments } from './arguments';
import { Findings } from './findings';
import { MAX_STALL_VARIABLE, type FromRunner } from './messages';

/** For `globalTeardown`, after Ctrl-C. */
const TEARDOWN_LIMIT_MS = 10_000;

const EXIT_CODES = { sound: 0, flaky: 1, error: 2, interrupted: 130 };

function findJest(): string {
  try {
    return join(
      dirname(require.resolve('jest/package.json', { paths: [process.cwd(), __dirname] })),
      'bin/jest.js',
    );
  } catch {
    throw new Error(`Jest is not installed in ${process.cwd()}.`);
  }
}

/** A terminal gets one line that is kept up to date, and a log gets one for each file. */
function showProgress({ filesDone, files, flaky }: Findings, { kind }: FromRunner): void {
  const line = `Searched ${filesDone} of ${files} test files, and found ${flaky.length} flaky so far.`;
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${line}`);
  else if (kind === 'start' || kind === 'done') process.stderr.write(`${line}\n`);
}

/** Says whether it was interrupted. */
async function runJest({ jest, maxStall }: Arguments, findings: Findings): Promise<boolean> {
  const ours = [
    '--coverage=false',
    '--collectCoverage=false',
    `--reporters=${join(__dirname, 'find-flakes-reporter.js')}`,
    `--runner=${join(__dirname, 'find-flakes-runner.js')}`,
  ];
  // The later of two flags holds, but all that follows a `--` is a path.
  const end = jest.includes('--') ? jest.indexOf('--') : jest.length;
  const child = fork(findJest(), [...jest.slice(0, end), ...ours, ...jest.slice(end)], {
    // Standard output is for the findings.
    stdio: ['ignore', 2, 2, 'ipc'],
    env: { ...process.env, [MAX_STALL_VARIABLE]: String(maxStall) },
  });
  child.on('message', (message: FromRunner) => {
    findings.add(message);
    showProgress(findings, message);
  });
  let isInterrupted = false;
  const interrupt = (): void => {
    isInterrupted = true;
    // Once the runner has started, it stops its workers and lets Jest tear down.
    if (findings.files > 0 && child.connected) child.send('stop');
    else child.kill();
    setTimeout(() => child.kill('SIGKILL'), TEARDOWN_LIMIT_MS).unref();
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  await once(child, 'close');
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  return isInterrupted;
}

function writeJson(file: string | undefined, findings: Findings): void {
  if (file === undefined) return;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, findings.asJson());
}

async function findFlakes(given: Arguments): Promise<number> {
  const findings = new Findings(given.jest);
  // A bad path is not to show only after the search.
  writeJson(given.outputFile, findings);
  const isInterrupted = await runJest(given, findings);
  if (findings.files > 0) console.log(`\n${findings.asText(given.maxStall)}`);
  writeJson(given.outputFile, findings);

  if (findings.flaky.length > 0) return EXIT_CODES.flaky;
  if (isInterrupted) return EXIT_CODES.interrupted;
  if (findings.files === 0) throw new Error('Jest could not start, or found no test file.');
  if (findings.filesDone < findings.files) throw new Error('Jest ended before the search did.');
  if (findings.tests === 0) throw new Error('Jest ran no test.');
  return EXIT_CODES.sound;
}

async function main(words: string[]): Promise<number> {
  if (words.includes('--help') || words.includes('-h')) {
    console.log(USAGE);
    return EXIT_CODES.sound;
  }
  let given: Arguments | undefined;
  try {
    given = parseArguments(words);
    return await findFlakes(given);
  } catch (error) {
    console.error(`jest-wait-for: ${(error as Error).message}${given ? '' : `\n${USAGE}`}`);
    return EXIT_CODES.error;
  }
}

void main(process.argv.slice(2)).then((code) => {
  process.exitCode = code;
});
