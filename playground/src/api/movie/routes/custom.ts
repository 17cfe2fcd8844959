export default {
  routes: [
    { method: 'GET', path: '/best-movies', handler: 'movie.best', config: { auth: false } },
    {
      method: 'POST',
      path: '/slug-preview',
      handler: 'movie.previewSlug',
      config: { auth: false },
    },
  ],
};
