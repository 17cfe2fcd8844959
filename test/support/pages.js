const { once } = require('node:events');
const http = require('node:http');

/** Serves pages on loopback: HTML, or a function of the request and response, by path. */
async function servePages(pages) {
  const requests = [];
  const server = http.createServer((request, response) => {
    const { pathname } = new URL(request.url, 'http://pages');
    if (pathname !== '/favicon.ico') requests.push(pathname);
    const page = pages[pathname];
    if (typeof page === 'function') return page(request, response);
    return response
      .writeHead(page ? 200 : 404, { 'content-type': 'text/html; charset=utf-8' })
      .end(page ?? 'Gone');
  });
  let connections = 0;
  server.on('connection', () => (connections += 1));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const host = `127.0.0.1:${server.address().port}`;
  const close = () => (server.closeAllConnections(), server.close());
  return {
    host,
    url: (path) => `http://${host}${path}`,
    requests,
    connections: () => connections,
    close,
  };
}

module.exports = { servePages };
