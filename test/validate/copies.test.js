const v = require('strapi-plugin-ripple/validate');

let other;
jest.isolateModules(() => (other = require('strapi-plugin-ripple/validate')));

const codesIn = ({ issues }) => issues?.map(({ code }) => code);

describe('a schema from a second copy of the package', () => {
  test('refuses and converts as it does in its own', () => {
    expect(other.object).not.toBe(v.object);
    const film = other.object({ year: other.number() });
    expect(codesIn(v.safeParse(film, { year: 'x' }))).toEqual(['type']);
    expect(v.parse(v.array(film), [{ year: '1979' }], { mode: 'form' })).toEqual([{ year: 1979 }]);
  });

  test('is waited for', async () => {
    const never = v.pipe(
      v.string(),
      other.check(async () => false),
    );
    expect((await v.safeParseAsync(never, 'a')).valid).toBe(false);
  });

  test('refuses what is too deep', () => {
    const list = other.lazy(() => other.array(list));
    const loop = [];
    loop.push(loop);
    expect(codesIn(v.safeParse(list, loop))).toEqual(['too_deep']);
  });
});
