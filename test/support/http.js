/** Serves the running app on loopback, and gives clients for each kind of caller. */
async function serve() {
  await new Promise((resolve) => strapi.server.listen(0, '127.0.0.1', resolve));
  const origin = `http://127.0.0.1:${strapi.server.httpServer.address().port}`;

  const client = (token) => async (method, path, body) => {
    const isJson = body !== undefined && !(body instanceof FormData);
    const response = await fetch(origin + path, {
      method,
      headers: {
        ...(token && { authorization: `Bearer ${token}` }),
        ...(isJson && { 'content-type': 'application/json' }),
      },
      body: isJson ? JSON.stringify(body) : body,
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path} answered ${response.status}: ${text}`);
    return text && JSON.parse(text);
  };

  const anonymous = client();
  const password = 'Test-password-1';
  const editor = { email: 'editor@example.com', firstname: 'Test', lastname: 'Editor', password };
  const { data: login } = await anonymous('POST', '/admin/register-admin', editor);
  const admin = client(login.token);
  const { data: token } = await admin('POST', '/admin/api-tokens', {
    name: 'importer',
    type: 'full-access',
    lifespan: null,
  });
  const member = await anonymous('POST', '/api/auth/local/register', {
    username: 'member',
    email: 'member@example.com',
    password,
  });

  return {
    anonymous,
    admin: Object.assign(admin, { id: login.user.id }),
    token: Object.assign(client(token.accessKey), { id: token.id }),
    member: Object.assign(client(member.jwt), { id: member.user.id }),
  };
}

/** Lets a role of the Content API, `public` or `authenticated`, call a controller's action. */
async function allow(roleType, action) {
  const role = await strapi.db
    .query('plugin::users-permissions.role')
    .findOne({ where: { type: roleType } });
  await strapi.db
    .query('plugin::users-permissions.permission')
    .create({ data: { action, role: role.id } });
}

module.exports = { allow, serve };
