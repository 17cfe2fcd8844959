import { once } from 'node:events';
import {
  createServer,
  request as forward,
  type IncomingMessage,
  type ServerResponse,
} from 'node:http';
import { connect, type AddressInfo, type LookupFunction, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { LimitError } from '../errors';
import { permittedAddresses, portOf } from './addresses';

export interface Policy {
  readonly allowHosts: readonly string[];
  /** Of all that one page loads. */
  readonly maxBytes: number;
}

/**
 * A proxy on loopback, through which all of one page's traffic goes. Only here is the address that
 * is really connected to known; a check inside the browser would see just the name.
 */
export class Gate {
  /** Rejects when the page has loaded too much. */
  readonly overflow: Promise<never>;
  private readonly faults = new Map<string, unknown>();
  private readonly sockets = new Set<Duplex>();
  private readonly server = createServer((request, response) => void this.pass(request, response));
  private bytes = 0;
  private fail: (error: Error) => void = () => undefined;

  constructor(private readonly policy: Policy) {
    this.overflow = new Promise((_, reject) => (this.fail = reject));
    this.overflow.catch(() => undefined);
    this.server.on('connection', (socket) => this.keep(socket));
    this.server.on(
      'connect',
      (request: IncomingMessage, socket: Duplex, head: Buffer) =>
        void this.tunnel(request, socket, head),
    );
  }

  /** @returns Its address, for the browser. */
  async open(): Promise<string> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  close(): void {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }

  /** Why no connection was made for this URL, if none was. */
  faultOf(url: URL): unknown {
    return this.faults.get(`${url.hostname}:${portOf(url)}`);
  }

  private async pass(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const url = URL.canParse(request.url ?? '') ? new URL(request.url ?? '') : undefined;
    const upstream = url?.protocol === 'http:' ? await this.reach(url) : undefined;
    if (!url || !upstream) return void response.destroy();
    const headers = { ...request.headers, connection: 'close' };
    delete (headers as Record<string, unknown>)['proxy-connection'];
    const options = {
      method: request.method,
      path: url.pathname + url.search,
      headers,
      createConnection: () => upstream,
    };
    try {
      const outgoing = forward(options, (answer) => {
        try {
          response.writeHead(answer.statusCode ?? 502, answer.rawHeaders);
          answer
            .on('data', this.count)
            .on('error', () => response.destroy())
            .pipe(response);
        } catch {
          // A status or a header that Node will not send on.
          response.destroy();
        }
      });
      request.pipe(outgoing.on('error', () => response.destroy()));
    } catch {
      response.destroy();
    }
  }

  /** For HTTPS and WebSockets. */
  private async tunnel(
    { url: authority }: IncomingMessage,
    client: Duplex,
    head: Buffer,
  ): Promise<void> {
    const target = `https://${authority}`;
    const upstream = URL.canParse(target) ? await this.reach(new URL(target)) : undefined;
    if (!upstream) return void client.destroy();
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    upstream.write(head);
    upstream
      .on('data', this.count)
      .on('close', () => client.end())
      .pipe(client)
      .pipe(upstream);
  }

  private async reach(url: URL): Promise<Socket | undefined> {
    try {
      const addresses = await permittedAddresses(url, this.policy.allowHosts);
      if (!this.server.listening) return undefined;
      const lookup: LookupFunction = (_name, _options, answer) => answer(null, addresses);
      const host = url.hostname.replace(/^\[|\]$/g, '');
      const socket = connect({ host, port: portOf(url), lookup, autoSelectFamily: true });
      this.keep(socket);
      await once(socket, 'connect');
      return socket;
    } catch (error) {
      this.faults.set(`${url.hostname}:${portOf(url)}`, error);
      return undefined;
    }
  }

  private readonly count = ({ length }: Buffer): void => {
    this.bytes += length;
    if (this.bytes <= this.policy.maxBytes) return;
    this.fail(new LimitError(`The page loads more than ${this.policy.maxBytes} bytes.`));
    this.close();
  };

  private keep(socket: Duplex): void {
    this.sockets.add(socket);
    socket.on('error', () => socket.destroy()).on('close', () => this.sockets.delete(socket));
  }
}
