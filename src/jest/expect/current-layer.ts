import { attemptContext } from '../../host/hook/context';
import { findAbandonedLayer } from './abandoned';
import type { Layer } from './layer';

/** The layer of the attempt that the calling code belongs to. */
export function currentLayer(): Layer | undefined {
  let layer = attemptContext?.get() as Layer | undefined;
  if (layer?.status === 'inFlight') return layer;
  while (layer && layer.status !== 'inFlight') layer = layer.parent;
  return findAbandonedLayer() ?? layer;
}
