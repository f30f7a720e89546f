import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import { ROOT } from '../support/folders.js';
import { pagesWith } from './pages.js';

const PAGES = await pagesWith();

/** Where a page's relative links lead, from the project's root. */
const targetsOf = ({ name, links }) =>
  links
    .filter((link) => !/^[a-z]+:/.test(link))
    .map((link) => decodeURI(link).split('#'))
    .map(([path, anchor]) => ({ path: path ? posix.join(posix.dirname(name), path) : name, anchor }));

/** Letter case counts, as it does on the web. */
const exists = (path: string) => existsSync(path) && readdirSync(dirname(path)).includes(basename(path));

it('leads every link and picture of the manual to a file, and to a heading in it', () => {
  const broken = PAGES.flatMap((page) =>
    targetsOf(page)
      .filter(({ path, anchor }) =>
        anchor === undefined
          ? !exists(join(ROOT, path))
          : !PAGES.find(({ name }) => name === path)?.anchors.includes(anchor),
      )
      .map(({ path, anchor }) => `${page.name}: ${path}${anchor ? `#${anchor}` : ''}`),
  );
  expect(broken).toEqual([]);
});

it('shows every picture that is kept in docs/images', () => {
  const linked = PAGES.flatMap(targetsOf).map(({ path }) => path);
  expect(readdirSync(join(ROOT, 'docs/images')).filter((name) => !linked.includes(`docs/images/${name}`))).toEqual([]);
});
