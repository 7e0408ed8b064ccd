// The one place that knows the inside of Node's timers and immediates.
import { nodeGlobal } from './modules';
import { now } from './real-timers';
import type { Work } from './work';

export interface NodeTimer {
  _destroyed: boolean;
  _idleTimeout?: number;
  _repeat?: number | null;
  _onTimeout?: unknown;
  _onImmediate?: unknown;
  hasRef(): boolean;
}

const RUNNER = /node_modules.(jest-(circus|jasmine2)|@jest.(core|reporters)|mocha|@?vitest)[\\/]/;
const JSDOM = /node_modules.jsdom[\\/]/;
/** Deep enough to get past this package's, Node's and jsdom's frames. */
const FRAMES = 20;

function callers(): NodeJS.CallSite[] {
  // Node's own `Error`, as a sandbox's formats its stacks through source maps.
  const { Error } = nodeGlobal;
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder = new nodeGlobal.Object() as { stack: unknown };
  Reflect.set(Error, 'prepareStackTrace', (_: unknown, sites: unknown) => sites);
  Reflect.set(Error, 'stackTraceLimit', FRAMES);
  Error.captureStackTrace(holder);
  const { stack } = holder;
  Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
  Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  return Array.isArray(stack) ? (stack as NodeJS.CallSite[]) : [];
}

/** Who is setting a timer: the test runner, jsdom for an interval, or other code. */
function origin(): 'runner' | 'interval' | 'other' {
  const sites = callers();
  const isNode = (site: NodeJS.CallSite): boolean => !!site.getFileName()?.startsWith('node:');
  for (const site of sites.slice(sites.findIndex(isNode)).filter((site) => !isNode(site))) {
    const file = site.getFileName() ?? '';
    if (!JSDOM.test(file)) return RUNNER.test(file) ? 'runner' : 'other';
    if (/setInterval|^task$/.test(site.getFunctionName() ?? '')) return 'interval';
  }
  return 'other';
}

/** Whether the callback is the code of this test file, whose sandbox has its own `Function`. */
export function isFromTestFile(timer: NodeTimer, realm = Function): boolean {
  return (timer._onTimeout ?? timer._onImmediate) instanceof realm;
}

/** Gives `undefined` for a timer that is not the test's. */
export function timerWork(timer: NodeTimer): Work | undefined {
  // An earlier test file has left it running.
  if (!isFromTestFile(timer) && !isFromTestFile(timer, nodeGlobal.Function)) return undefined;
  const delay = timer._idleTimeout ?? 0;
  const setBy = delay > 1 && !timer._repeat && timer.hasRef() ? origin() : 'other';
  if (setBy === 'runner') return undefined;
  return {
    kind: 'timer',
    // Node rounds the start down to a whole millisecond.
    dueAt: delay > 1 ? now() + delay - 1 : undefined,
    name: () =>
      delay > 1 ? `a real timer of ${delay} ms` : 'a chain of immediates or 0 ms timers',
    state() {
      if (timer._destroyed || timer._repeat || setBy === 'interval') return 'over';
      if (!timer.hasRef()) return 'idle';
      return delay > 1 ? 'owed' : 'running';
    },
  };
}
