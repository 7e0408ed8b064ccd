// Whose a piece of code is: a function by its realm, and a stack by its files. All may run in the hook.
import type { Frame } from '../call-stack';
import { fileOf, hasFile, isCallingOut, isCircusFrame, isNodeFrame, isOwnFrame } from '../frames';
import { isNodesEsmFrame } from '../frames';
import { isLoadedByNode, isLoadedByTestFile, runningTestPath } from '../modules';
import { callbackOf, isTimer, type NodeTimer } from '../node-timer';
import { isArray, ownArray, OwnObject } from '../realm';
import { isJest, isOfEarlierFile, isOfTestFile, isSandbox } from '../sandbox';
import { publicObjectOf } from '../symbol-field';

/** `outside` is the runner, and all that it loads outside the sandbox: reporters, the config, the environment. */
export type Owner = 'file' | 'earlierFile' | 'outside';

/** Unset for an import in `setupFiles`. */
const testPath = isJest ? runningTestPath() : undefined;

/** Code from outside the sandboxes tells nothing, as Node and jsdom act for everybody. */
function ownerOfFunction(code: unknown): Owner | undefined {
  if (isOfTestFile(code)) return isSandbox ? 'file' : undefined;
  return isOfEarlierFile(code) ? 'earlierFile' : undefined;
}

/** For a resource that has just been made. Only a timer has its callback by then. */
export function ownerOfCallback(resource: object, type: string): Owner | undefined {
  const hasCallback = type === 'Timeout' || type === 'Immediate';
  return hasCallback ? ownerOfFunction(callbackOf(resource as NodeTimer)) : undefined;
}

/** The object by which Node's API shows a handle, or a stream that one is piped into. */
interface Emitter {
  _events?: object;
  _readableState?: { pipes?: Emitter[] };
  _write?: unknown;
  _transform?: unknown;
  _httpMessage?: { res?: Emitter };
}

/** For a resource that was not seen to start: whose code gets its callbacks. */
export function ownerOfListeners(resource: object): Owner | undefined {
  if (isTimer(resource)) return ownerOfFunction(callbackOf(resource));
  const owners = listenersOf(publicObjectOf<Emitter>(resource)).map(ownerOfFunction);
  return owners.includes('file') ? 'file' : owners.find((owner) => owner);
}

function listenersOf(emitter: Emitter | undefined, seen = ownArray<Emitter>([])): unknown[] {
  if (!emitter || seen.includes(emitter)) return ownArray([]);
  seen.push(emitter);
  const listeners = OwnObject.values(emitter._events ?? {})
    .flatMap((each: unknown) => (isArray(each) ? ownArray(each) : each))
    // `once` wraps its listener.
    .map((each) => (each as { listener?: unknown } | undefined)?.listener ?? each);
  const readers = ownArray(emitter._readableState?.pipes ?? []).concat(
    emitter._httpMessage?.res ?? [],
  );
  return listeners.concat(
    [emitter._write, emitter._transform],
    readers.flatMap((reader) => listenersOf(reader, seen)),
  );
}

/** The innermost frame that tells decides. `cause` is the owner of the callback that is running. */
export function ownerOfStack(frames: Frame[], cause: Owner): Owner | undefined {
  const telling = frames.find(
    (frame) => isCallingOut(frame) || isCircusFrame(frame) || isOfThisSandbox(frame, cause),
  );
  if (!telling) return undefined;
  return isCallingOut(telling) ? 'outside' : 'file';
}

function isOfThisSandbox(frame: Frame, cause: Owner): boolean {
  if (!hasFile(frame) || isNodeFrame(frame) || isOwnFrame(frame)) return false;
  const file = fileOf(frame);
  if (file === testPath) return true;
  // A frame has only its file's name, and an earlier test file may have loaded the same module.
  if (cause === 'earlierFile' || isLoadedByNode(file) || isNodesEsmFrame(frame)) return false;
  // Jest's registry lacks ES modules, and whatever was loaded before `jest.resetModules()`.
  const isRegistryComplete = !!testPath && isLoadedByTestFile(testPath);
  return !isRegistryComplete || isLoadedByTestFile(file);
}
