import { nodeProcess } from '../host';

/** Requests, connected sockets and child processes. Listeners and timers are not among them. */
const IN_FLIGHT = /^(FSReq|.*CloseReq|Get\w+InfoReq|Query|Connect|TCPSocket|Process)/;

interface PipeOwner {
  readyState?: string;
  /** Only the process's own standard streams have one. */
  fd?: number;
}

/** Unix sockets go by the same resource name as a worker's own pipes; their owners differ. */
function hasConnectedPipe(): boolean {
  const internals = nodeProcess as { _getActiveHandles?: () => PipeOwner[] };
  const owners = internals._getActiveHandles?.() ?? [];
  return owners.some((owner) => owner.readyState !== undefined && owner.fd === undefined);
}

export function realIoInFlight(): boolean {
  const resources = nodeProcess?.getActiveResourcesInfo?.() ?? [];
  return (
    resources.some((name) => IN_FLIGHT.test(name)) ||
    (resources.includes('PipeWrap') && hasConnectedPipe())
  );
}
