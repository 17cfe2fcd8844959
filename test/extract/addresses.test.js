// Pure functions: nothing here resolves a name or makes a connection.
const {
  isPublicAddress,
  normalHost,
  permittedAddresses,
} = require('../../dist/server/extract/net/addresses');
const { candidatesOf } = require('../../dist/server/extract/net/urls');

test.each(['93.184.215.14', '172.32.0.1', '2606:2800:21f:cb07::1', '::ffff:93.184.215.14'])(
  '%s is public',
  (address) => {
    expect(isPublicAddress(address)).toBe(true);
  },
);

// prettier-ignore
test.each([
  '0.0.0.0', '127.8.9.10', '10.0.0.1', '172.16.0.1', '192.168.1.1', '169.254.1.1', '100.64.0.1', '192.0.0.8',
  '198.18.0.1', '224.0.0.1', '240.0.0.1', '255.255.255.255', '::', '::1', '::7f00:1', '::ffff:10.0.0.1', 'fe80::1%eth0',
  'fec0::1', 'fd00::1', 'ff02::1', '64:ff9b::a00:1', '2002:a00:1::', '2001::1', '2001:db8::1', '0x7f.1', 'name',
])('%s is not', (address) => {
  expect(isPublicAddress(address)).toBe(false);
});

describe('a host is permitted', () => {
  const resolving =
    (...addresses) =>
    async () =>
      addresses.map((address) => ({ address, family: 4 }));
  const verdict = (url, allowHosts, resolve = resolving('10.0.0.1')) =>
    permittedAddresses(new URL(url), allowHosts.map(normalHost), resolve).then(
      () => 'permitted',
      ({ name }) => name,
    );

  test('only if all its addresses are public, however it is spelled', async () => {
    expect(await verdict('http://a.example', [], resolving('93.184.215.14'))).toBe('permitted');
    expect(await verdict('http://a.example', [], resolving('93.184.215.14', '10.0.0.1'))).toBe(
      'RefusedError',
    );
    for (const host of ['167772161', '0xa.1', '[::ffff:a00:1]', 'public.example@10.0.0.1']) {
      expect(await verdict(`http://${host}`, [], resolving('93.184.215.14'))).toBe('RefusedError');
    }
  });

  test('or if it is listed, with that port if one is given', async () => {
    expect(await verdict('http://intranet:81', ['IntraNet'])).toBe('permitted');
    expect(await verdict('http://intranet', ['intranet:80'])).toBe('permitted');
    expect(await verdict('https://intranet', ['intranet:80'])).toBe('RefusedError');
    expect(await verdict('http://a.intranet', ['intranet'])).toBe('RefusedError');
    expect(() => normalHost('http://intranet/')).toThrow('takes hosts');
  });
});

test('a URL without a scheme is tried with both, and other schemes are refused', () => {
  expect(candidatesOf(' a.example:8080/x ').map(String)).toEqual([
    'https://a.example:8080/x',
    'http://a.example:8080/x',
  ]);
  for (const url of [
    'file:///x',
    'javascript:void 0',
    'mailto:a@b.example',
    'view-source:http://a.example',
    '/about',
    'a b',
    'a'.repeat(3000),
  ]) {
    expect(() => candidatesOf(url)).toThrow(expect.objectContaining({ name: 'RefusedError' }));
  }
});
