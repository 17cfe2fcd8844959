export const SNIPPETS = {
  listener: `new CollectionChangedHook().register('api::movie.movie', ['', 'directors'], ({ affected }) => {
  strapi.log.info(\`\${affected.length} films changed\`);
});`,
  durable: `const hook = new CollectionChangedHook({ name: 'purge-cache', durable: true });
hook.register('api::movie.movie', ['', 'directors'], ({ affected }) => purge(affected));`,
  links: `import { extractLinks } from 'strapi-plugin-ripple/extract';

extractLinks(strapi, 'film-sites', { source: 'api::movie.movie', field: 'website' });`,
  rule: `ripple(strapi).addRules('api::movie.movie', v.object({ title: v.string() }), { on: 'publish' });`,
  index: `ripple(strapi).defineIndex('movie-cards', {
  source: 'api::movie.movie',
  fields: ['title'],
  populate: { directors: { fields: ['name'] } },
  search: ['title', 'directors.name'],
});`,
};
