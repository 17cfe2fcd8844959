import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { RefusedError } from '../errors';

const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');

/** Not loopback, private, link-local, reserved, multicast, or an IPv6 form that wraps one of those. */
export function isPublicAddress(address: string): boolean {
  if (isIP(address) === 0) return false;
  const parsed = ipaddr.process(address);
  return parsed.range() === 'unicast' && (parsed.kind() === 'ipv4' || parsed.match(GLOBAL_IPV6));
}

/** `host` or `host:port`, spelled as a URL would have it. */
export function normalHost(entry: string): string {
  const url =
    /^[^\s/@?#*\\]+$/.test(entry) && URL.canParse(`http://${entry}`)
      ? new URL(`http://${entry}`)
      : undefined;
  if (!url)
    throw new TypeError(
      `"allowHosts" takes hosts such as "intranet" or "10.0.0.5:8080", not "${entry}".`,
    );
  return /:\d+$/.test(entry) ? `${url.hostname}:${portOf(url)}` : url.hostname;
}

export function portOf({ port, protocol }: URL): number {
  return Number(port || (protocol === 'https:' ? 443 : 80));
}

export type Resolve = (hostname: string) => Promise<{ address: string; family: number }[]>;

/**
 * The addresses to connect to. Connect to these and not to the name, which could resolve to others
 * the next time.
 *
 * @throws {RefusedError}
 */
export async function permittedAddresses(
  url: URL,
  allowHosts: readonly string[],
  resolve: Resolve = (hostname) => lookup(hostname, { all: true }),
): Promise<Awaited<ReturnType<Resolve>>> {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const found = isIP(host) ? [{ address: host, family: isIP(host) }] : await resolve(host);
  const isListed =
    allowHosts.includes(url.hostname) || allowHosts.includes(`${url.hostname}:${portOf(url)}`);
  if (isListed || found.every(({ address }) => isPublicAddress(address))) return found;
  throw new RefusedError(`${url.host} is not on a public address, nor listed in "allowHosts".`);
}
