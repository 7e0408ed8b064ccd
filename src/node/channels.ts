// Listens to Node's diagnostics channels.
import type { Cancel } from '../core';
import { builtin } from './modules';
import { sharedByProcess } from './shared';

/**
 * The channel is kept for the life of the process. When Node 20 collects one, it later forgets the
 * name, even if the next test file has taken it since. `fetch` would then publish to one of its own.
 */
export function subscribe<Message>(name: string, listener: (message: Message) => void): Cancel {
  const channel = sharedByProcess(name, () => builtin('diagnostics_channel')?.channel(name));
  const onMessage = (message: unknown): void => listener(message as Message);
  channel?.subscribe(onMessage);
  return () => channel?.unsubscribe(onMessage);
}
