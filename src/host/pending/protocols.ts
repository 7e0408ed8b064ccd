// The one place that knows what Node's HTTP clients keep on a socket. Byte counts can't tell a
// reply from its first part, or from a control frame, but the protocol's own state can.
import { symbolField } from '../symbol-field';

interface Http2Session {
  type: number;
}

const HTTP2_CLIENT = 1;

export type Protocol =
  /** A request has yet to get the end of its reply. */
  | 'awaitingReply'
  /** Whatever comes or goes is a control frame. */
  | 'idleHttp2'
  | 'unknown';

/** Node 20 to 26 fail to import the symbol that they mean to use, and so use the key `undefined`. */
function http2SessionOn(socket: object | undefined): Http2Session | undefined {
  const byMistake = (socket as { undefined?: Http2Session } | undefined)?.undefined;
  return symbolField<Http2Session>(socket, 'kBoundSession') ?? byMistake;
}

export function protocolOn(socket: object | undefined, isRefed: boolean): Protocol {
  const session = http2SessionOn(socket);
  if (session) {
    const streams = symbolField<{ streams?: Map<number, unknown> }>(session, 'state')?.streams;
    return session.type === HTTP2_CLIENT && streams?.size ? 'awaitingReply' : 'idleHttp2';
  }
  // Both `http.Agent` and undici, which is behind `fetch`, unref a socket between two requests.
  const request = (socket as { _httpMessage?: { method?: string } } | undefined)?._httpMessage;
  const isHttpClient = !!(request?.method ?? symbolField(socket, 'parser'));
  return isHttpClient && isRefed ? 'awaitingReply' : 'unknown';
}
