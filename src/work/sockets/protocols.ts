// The one place that knows what Node's HTTP and TLS clients keep on a socket. Byte counts can't tell
// a reply from its first part, or from a control frame, but the protocol's own state can.
import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { arrayFrom, listOf } from '../../node/realm';
import { symbolField } from '../../node/symbol-field';

const HTTP2_CLIENT = 1;

interface Http2Session {
  type: number;
  connecting?: boolean;
}

type Http2Stream = Readable & { closed: boolean };

interface Http2State {
  streams?: Map<number, Http2Stream>;
}

export interface ProtocolSocket extends Socket {
  secureConnecting?: boolean;
  _httpMessage?: { method?: string; res?: { complete: boolean } | null } | null;
  /** Node 20 to 26 fail to import the symbol that they mean to use, and so use the key `undefined`. */
  undefined?: Http2Session;
}

export type Exchange =
  /** A request or a handshake has yet to get the end of its reply, and that is being read. */
  | 'awaitingReply'
  /** Every reply has ended, or waits for the program to read it. */
  | 'over'
  /** It speaks no protocol that is known here. */
  | 'unknown';

export function exchangeOn(socket: ProtocolSocket, isRefed: boolean): Exchange {
  if (socket.secureConnecting) return 'awaitingReply';
  const session = sessionOn(socket);
  if (session) return isAwaitingHttp2(session) ? 'awaitingReply' : 'over';

  const request = socket._httpMessage;
  if (request?.method && request.res?.complete) return 'over';
  // One that the program has unref'd is no more awaited than any other socket.
  if (request?.method) return isRefed ? 'awaitingReply' : 'unknown';
  // undici unrefs a socket between two requests.
  const undiciParser = symbolField<{ paused?: boolean }>(socket, 'parser');
  if (undiciParser) return isRefed && !undiciParser.paused ? 'awaitingReply' : 'over';
  const isInAgentsPool = socket.listenerCount('agentRemove') > 0;
  return isInAgentsPool ? 'over' : 'unknown';
}

/** Node's default for the shorter of a server's two limits on receiving a request. */
const HEADERS_TIMEOUT_MS = 60_000;

interface ServedSocket {
  parser?: object | null;
  server?: { headersTimeout?: number; requestTimeout?: number };
}

/**
 * Whether a server that has lowered those limits is receiving a request on it. Node measures them
 * on a native clock. The defaults are left out, as clients keep spare connections that send nothing.
 */
export function isReceivingAgainstTime(socket: object | undefined): boolean {
  const { parser, server } = (socket ?? {}) as ServedSocket;
  const limits = listOf(server?.headersTimeout, server?.requestTimeout);
  if (!parser || !limits.some((ms) => ms && ms < HEADERS_TIMEOUT_MS)) return false;
  const connections = symbolField<{ active(): object[] }>(server, 'http.server.connections');
  return connections?.active().includes(parser) ?? true;
}

function sessionOn(socket: ProtocolSocket | undefined): Http2Session | undefined {
  return symbolField<Http2Session>(socket, 'kBoundSession') ?? socket?.undefined;
}

function streamsOf(session: Http2Session | undefined): Http2Stream[] {
  return arrayFrom(symbolField<Http2State>(session, 'state')?.streams?.values() ?? listOf());
}

/** The async ids of the requests that are under way on it. */
export function http2StreamIdsOn(socket: ProtocolSocket | undefined): number[] {
  return streamsOf(sessionOn(socket)).flatMap(
    (stream) => symbolField<{ getAsyncId(): number }>(stream, 'kHandle')?.getAsyncId() ?? [],
  );
}

function isAwaitingHttp2(session: Http2Session): boolean {
  if (session.type !== HTTP2_CLIENT) return false;
  return (
    !!session.connecting || streamsOf(session).some((stream) => !stream.closed && !isUnread(stream))
  );
}

function isUnread(stream: Readable): boolean {
  const hasReader = stream.readableFlowing === true || stream.listenerCount('readable') > 0;
  return stream.readableLength > 0 && !hasReader;
}
