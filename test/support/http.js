const password = 'Test-password-1';

/** A function that makes requests, and rejects with `status` and `body` unless they succeed. */
function client(origin, token, id) {
  async function request(method, path, body) {
    const isJson =
      body !== undefined && !(body instanceof FormData || body instanceof URLSearchParams);
    const response = await fetch(origin + path, {
      method,
      headers: {
        ...(token && { authorization: `Bearer ${token}` }),
        ...(isJson && { 'content-type': 'application/json' }),
      },
      body: isJson ? JSON.stringify(body) : body,
    });
    const text = await response.text();
    const answer = text && JSON.parse(text);
    if (response.ok) return answer;
    const { status } = response;
    throw Object.assign(new Error(`${method} ${path} answered ${status}: ${text}`), {
      status,
      body: answer,
    });
  }
  return Object.assign(request, { id });
}

async function registerAdmin(origin) {
  const editor = { email: 'editor@example.com', firstname: 'Test', lastname: 'Editor', password };
  const { data } = await client(origin)('POST', '/admin/register-admin', editor);
  return client(origin, data.token, data.user.id);
}

let admins = 0;

/** An admin user with a role that has just these permissions. */
async function createAdmin(superAdmin, origin, permissions) {
  const email = `admin${++admins}@example.com`;
  const { data: role } = await superAdmin('POST', '/admin/roles', { name: email, description: '' });
  await superAdmin('PUT', `/admin/roles/${role.id}/permissions`, { permissions });
  const { data: user } = await superAdmin('POST', '/admin/users', {
    email,
    firstname: 'Other',
    roles: [role.id],
  });
  const registration = {
    registrationToken: user.registrationToken,
    userInfo: { firstname: 'Other', password },
  };
  const { data } = await client(origin)('POST', '/admin/register', registration);
  return Object.assign(client(origin, data.token, user.id), { email });
}

/** Serves the running app on loopback, and gives a client for each kind of caller. */
async function serve() {
  await new Promise((resolve) => strapi.server.listen(0, '127.0.0.1', resolve));
  const origin = `http://127.0.0.1:${strapi.server.httpServer.address().port}`;
  const anonymous = client(origin);
  const admin = await registerAdmin(origin);
  const { data: token } = await admin('POST', '/admin/api-tokens', {
    name: 'importer',
    type: 'full-access',
    lifespan: null,
  });
  const { jwt, user } = await anonymous('POST', '/api/auth/local/register', {
    username: 'member',
    email: 'member@example.com',
    password,
  });
  return {
    origin,
    key: token.accessKey,
    anonymous,
    admin,
    adminWith: (permissions) => createAdmin(admin, origin, permissions),
    withToken: (key) => client(origin, key),
    token: client(origin, token.accessKey, token.id),
    member: client(origin, jwt, user.id),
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

module.exports = { PASSWORD: password, allow, client, createAdmin, registerAdmin, serve };
