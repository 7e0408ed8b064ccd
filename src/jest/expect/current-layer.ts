import { attemptContext } from '../../node/hook/context';
import { findAbandonedLayer } from './abandoned';
import type { Layer } from './layer';

/** The layer of the attempt that the calling code belongs to. */
export function currentLayer(): Layer | undefined {
  const layer = attemptContext?.get() as Layer | undefined;
  return layer?.status === 'inFlight' ? layer : (findAbandonedLayer() ?? layerInFlight());
}

/** The same without the abandoned attempts, to find which takes a walk of the stack. */
export function layerInFlight(): Layer | undefined {
  let layer = attemptContext?.get() as Layer | undefined;
  while (layer && layer.status !== 'inFlight') layer = layer.parent;
  return layer;
}
