const fs = require('node:fs');
const path = require('node:path');
const ts = require('typescript');
const { PAGES, ROOT, examplesIn, readPage } = require('../support/markdown');

/** A page imports these once, or not at all. */
const IMPORTS = {
  v: "import * as v from 'strapi-plugin-ripple/validate';",
  ripple: "import { ripple } from 'strapi-plugin-ripple';",
  CollectionChangedHook: "import { CollectionChangedHook } from 'strapi-plugin-ripple';",
  DatabaseMigrator: "import { DatabaseMigrator } from 'strapi-plugin-ripple/store';",
};

/** Its lines have the numbers that they have on the page. */
function toSource({ code, language, line }) {
  const isImported = (name) => new RegExp(`^import [^;]*\\b${name}\\b[^;]* from`, 'm').test(code);
  const missing = Object.keys(IMPORTS).filter((name) => language === 'ts' && !isImported(name));
  return missing.map((name) => IMPORTS[name]).join('') + '\n'.repeat(line) + code;
}

test('every example is well typed', () => {
  const examples = PAGES.flatMap((page) => examplesIn(page, 'ts', 'js'));
  expect(examples.length).toBeGreaterThan(30);
  const nameOf = ({ page, line, language }) =>
    path.join(__dirname, 'examples', `${path.basename(page)}.${line}.${language}`);
  const files = new Map(examples.map((example) => [nameOf(example), toSource(example)]));
  files.set(path.join(__dirname, 'tables.js'), 'exports.REVIEWS = {};');
  const given = {
    strict: true,
    target: 'es2022',
    module: 'esnext',
    moduleResolution: 'bundler',
    types: ['node'],
    skipLibCheck: true,
    checkJs: true,
    noEmit: true,
  };
  const { options } = ts.convertCompilerOptionsFromJson(given, __dirname);
  const host = {
    ...ts.createCompilerHost(options),
    fileExists: (name) => files.has(name) || ts.sys.fileExists(name),
    getSourceFile: (name, version) =>
      ts.createSourceFile(name, files.get(name) ?? ts.sys.readFile(name), version),
  };
  const roots = [path.join(__dirname, 'context.ts'), ...files.keys()];
  const UNTYPED_PARAMETER = 7006;
  const faults = ts
    .getPreEmitDiagnostics(ts.createProgram(roots, options, host))
    .filter(({ code, file }) => code !== UNTYPED_PARAMETER || !file.fileName.endsWith('.js'));
  expect(ts.formatDiagnostics(faults, host)).toBe('');
});

test('every link leads to a file, and to a heading if it names one', () => {
  const anchorsOf = (page) =>
    [...readPage(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = PAGES.flatMap((page) =>
    [...readPage(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g)].map(
      ([, file, anchor]) => ({ page, anchor, to: file ? path.join(page, '..', file) : page }),
    ),
  );
  expect(links.length).toBeGreaterThan(50);
  const isDead = ({ to, anchor }) =>
    !fs.existsSync(path.join(ROOT, to)) || (anchor && !anchorsOf(to).includes(anchor));
  expect(links.filter(isDead)).toEqual([]);
});
