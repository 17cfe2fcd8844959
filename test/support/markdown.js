const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.resolve(__dirname, '../..');

const PAGES = [
  'README.md',
  ...fs
    .readdirSync(path.join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

const readPage = (page) => fs.readFileSync(path.join(ROOT, page), 'utf8');

/** A page's fenced code in these languages. `line` is that of the opening fence. */
function examplesIn(page, ...languages) {
  const text = readPage(page);
  return [...text.matchAll(/^```(\w+)\n([^]*?)^```$/gm)]
    .map(({ 1: language, 2: code, index }) => {
      return { page, language, code, line: text.slice(0, index).split('\n').length };
    })
    .filter(({ language }) => languages.includes(language));
}

/** Puts examples into one file, as a reader would: imports on top, each name once. */
function mergeExamples(examples) {
  const imports = new Set();
  const bodies = examples.map(({ code }) =>
    code.replace(
      /^import (type )?(\{[^}]*\}|.*?) from ('.*');\n/gm,
      (_, type = '', names, from) => {
        const each = names.startsWith('{')
          ? names.match(/\w+/g).map((one) => `{ ${one} }`)
          : [names];
        for (const one of each) imports.add(`import ${type}${one} from ${from};\n`);
        return '';
      },
    ),
  );
  return { imports: [...imports].join(''), bodies };
}

module.exports = { PAGES, ROOT, examplesIn, mergeExamples, readPage };
