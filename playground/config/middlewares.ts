export default [
  'strapi::errors',
  {
    name: 'strapi::security',
    // The admin panel may talk to this server and to no other.
    config: {
      contentSecurityPolicy: {
        directives: { 'connect-src': ["'self'"], 'img-src': ["'self'", 'data:', 'blob:'] },
      },
    },
  },
  'strapi::cors',
  'strapi::query',
  'strapi::body',
  'strapi::session',
  'strapi::favicon',
  'strapi::public',
];
