// Routes every use of a snapshot state, by whichever matcher, to the calling attempt's draft.
import { loadedModules } from '../../node/modules';
import { inPackages } from '../../node/package-folders';
import { shared } from '../../node/shared';
import { currentLayer } from './current-layer';
import type { Layer } from './layer';
import { SnapshotDraft } from './snapshot-draft';
import { isCopy, isJestState, isUpdating, isVitestState, shallowCopy } from './snapshot-state';
import type { MatchOptions, SnapshotState } from './snapshot-state';

const BUILT_IN_MATCHER = /^to(Match|ThrowErrorMatching)(Inline)?Snapshot$/;
const isInJestSnapshot = inPackages('jest-snapshot');
const isJestSnapshot = (file: string): boolean =>
  /build.index\.js$/.test(file) && isInJestSnapshot(file);

const routed = shared('routedSnapshots', () => new WeakSet<object>());

function draftIn(layer: Layer | undefined, real: SnapshotState): SnapshotDraft | undefined {
  if (!layer) return undefined;
  if (!layer.drafts.has(real)) {
    layer.drafts.set(real, new SnapshotDraft(real, draftIn(layer.parent, real), layer));
  }
  return layer.drafts.get(real);
}

/** Turns the state into a front for its true values. Says whether it is a state that is known. */
export function routeSnapshots(state: unknown): boolean {
  if (routed.has(state as object)) return true;
  if (!isJestState(state) && !isVitestState(state)) return false;
  const real = shallowCopy(state);
  const draft = (): SnapshotDraft | undefined => draftIn(currentLayer(), real);
  for (const key of Object.keys(state)) {
    Reflect.defineProperty(state, key, {
      get: () => Reflect.get(draft()?.fields() ?? real, key),
      set: (value) => Reflect.set(draft()?.fields() ?? real, key, value),
    });
  }
  if (isJestState(real)) {
    const methods = {
      match: (options: MatchOptions) => (draft() ?? real).match(options),
      fail: (...args: unknown[]) => (draft() ?? real).fail(...args),
    };
    for (const [name, value] of Object.entries(methods)) {
      Reflect.defineProperty(state, name, { value, writable: true, configurable: true });
    }
  }
  routed.add(state);
  return true;
}

/** Matchers such as jest-specific-snapshot make states of their own, which are met when used. */
export function routeMatchersOwnSnapshots(matchers: object, main: SnapshotState): void {
  const isCustom = (name: string): boolean => /Snapshot/.test(name) && !BUILT_IN_MATCHER.test(name);
  if (!Object.keys(matchers).some(isCustom)) return;
  for (const loaded of loadedModules(isJestSnapshot)) {
    const { prototype } = (loaded as { SnapshotState: { prototype: SnapshotState } }).SnapshotState;
    if (routed.has(prototype)) continue;
    routed.add(prototype);
    const [match, isMainUpdating] = [Reflect.get(prototype, 'match'), isUpdating(main)];
    prototype.match = function (this: SnapshotState, options) {
      // Beside an older Jest it is made with no format.
      if ('snapshotFormat' in this) this.snapshotFormat ??= {};
      if (isCopy(this) || routed.has(this) || !isJestState(this)) return match.call(this, options);
      // If it was made during an attempt, it was not told of `-u`.
      if (isMainUpdating && this._updateSnapshot === 'new') this._updateSnapshot = 'all';
      routeSnapshots(this);
      return this.match(options);
    };
  }
}
