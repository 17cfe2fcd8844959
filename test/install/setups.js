const { devDependencies } = require('../../package.json');
const { readPage } = require('../support/markdown');

const [, oldest] = /Tested on Strapi (\d+\.\d+\.\d+)/.exec(readPage('README.md'));
const usual = { strapi: devDependencies['@strapi/strapi'], manager: 'npm', from: 'tarball' };

/** `tools` are installed beside the app, and come first on its PATH. */
const SETUPS = {
  tarball: usual,
  git: { ...usual, from: 'git' },
  pnpm: { ...usual, manager: 'pnpm', tools: ['pnpm@10'] },
  oldest: { ...usual, strapi: oldest, isOtherStrapi: true },
  newest: { ...usual, strapi: 'latest', tools: ['node@22'], isOtherStrapi: true },
};

module.exports = { SETUPS };
