import fc from 'fast-check';
import { expect, it } from 'vitest';
import { renderExcerpt, renderLine, renderMarkdown } from './markdown.ts';

const link = (url, text) => `<a href="${url}" rel="nofollow noopener ugc">${text}</a>`;

it.each([
  ['**bold** `code`', '<p><strong>bold</strong> <code>code</code></p>'],
  ['# Title', '<h3>Title</h3>'],
  ['<script>alert(1)</script>', '<p>&lt;script&gt;alert(1)&lt;/script&gt;</p>'],
  ['[a](https://x.example/?q="><b>)', `<p>${link('https://x.example/?q=%22%3E%3Cb%3E', 'a')}</p>`],
  [
    '[a](javascript:alert(1)) [b](/logout) <irc://x>',
    '<p>[a](javascript:alert(1)) [b](/logout) &lt;irc://x&gt;</p>',
  ],
  ['![cat](https://x.example/cat.png)', `<p>!${link('https://x.example/cat.png', 'cat')}</p>`],
  [
    'README.md at https://x.example',
    `<p>README.md at ${link('https://x.example', 'https://x.example')}</p>`,
  ],
  ['| a |\n| -: |', '<table>\n<thead>\n<tr>\n<th>a</th>\n</tr>\n</thead>\n</table>'],
])('renders %s safely', (source, html) => {
  expect(renderMarkdown(source).trim()).toBe(html);
});

const textOf = (html) =>
  html
    .replace(/<[^>]*>/g, '')
    .replace(/&(lt|gt|quot|amp);/g, (_, name) => ({ lt: '<', gt: '>', quot: '"', amp: '&' })[name])
    .trim();

it.each([
  'app/__init__.py and __init__.py',
  'Call __init__ or obj.__class__.__name__, in __tests__/a.ts',
  String.raw`C:\Users\me\.ssh and C:\_old_\*.txt`,
  String.raw`\\server\share\#1`,
  'C:\\temp\\\nNext line',
  String.raw`^\d+\.\d+\[a\]$ and find -name \*.ts`,
  String.raw`¯\_(ツ)_/¯`,
  '2*3*4, a*(b+c)*d, 2**8 + 2**4 and 2 * 3 * 4',
  'snake_case_name, _private_.key and pages/_app_/x',
  '*.ts and src/**/*.ts, or *.test.*',
  '**/node_modules/** and **/*.js, lib/**',
  'COUNT(*), SUM(*) and f(*args, **kwargs)',
  '/* one */ and /** two **/',
  'a~~b~~c in ~/one and ~/two',
  '<div> &amp; &copy; &#35; <!-- hi -->',
  'https://x.example/a%20b/__init__.py?a=1&copy=2',
  '>= 5 items',
  '>>> print(1)',
  'if a:\n  b  = 1\n\tc = 2',
  'See the docs.\n\n[docs]: https://x.example/guide',
  'a | b\n-|-\none | two | three',
])('shows %j as it was typed', (source) => {
  for (const render of [renderMarkdown, renderLine])
    expect(textOf(render(source)).replace(/\n+/g, '\n')).toBe(source.replace(/\n+/g, '\n'));
});

it.each([
  ['*one* _two_, (**three**).', '<em>one</em> <em>two</em>, (<strong>three</strong>).'],
  ['***all*** ~~gone~~', '<em><strong>all</strong></em> <s>gone</s>'],
  ['__two words__ **Note:** x', '<strong>two words</strong> <strong>Note:</strong> x'],
  ['**app/__init__.py** **.env**', '<strong>app/__init__.py</strong> <strong>.env</strong>'],
  ['**`a`** and **_b_**', '<strong><code>a</code></strong> and <strong><em>b</em></strong>'],
  ['これは**重要**です', 'これは<strong>重要</strong>です'],
  [String.raw`\*plain\*`, '*plain*'],
  ['[**a**](https://x.example)', link('https://x.example', '<strong>a</strong>')],
  ['[a][b]\n\n[b]: https://x.example', link('https://x.example', 'a')],
])('still formats %j', (source, html) => {
  expect(renderMarkdown(source).trim()).toBe(`<p>${html}</p>`);
});

it('keeps the numbers of a list that skips some, and code that starts on its fence', () => {
  expect(renderMarkdown('2. a\n5. b\n6. c').replaceAll('\n', '')).toBe(
    '<ol start="2"><li>a</li><li value="5">b</li><li>c</li></ol>',
  );
  expect(textOf(renderMarkdown('```npm install\nnpm test\n```'))).toBe('npm install\nnpm test');
});

it('marks an excerpt that is cut', () => {
  expect(renderExcerpt('a'.repeat(241))).toBe(`${'a'.repeat(239)}…`);
});

it('stops nesting before it can stall a page', () => {
  expect(renderMarkdown(`${'- '.repeat(4999)}x`).match(/<ul>/g)).toHaveLength(6);
});

it('excerpts the first paragraph as escaped text', () => {
  expect(renderExcerpt('Use **<b>** [here](https://x.example)\n\nMore')).toBe('Use &lt;b&gt; here');
});

it('keeps a single line break', () => {
  expect(renderMarkdown('One\nTwo').trim()).toBe('<p>One<br>\nTwo</p>');
});

it.each([
  ['sparse tables', `${'|a'.repeat(255)}\n${'|-'.repeat(255)}\n${'a\n'.repeat(255)}\n`.repeat(6)],
  [
    'a long link that is often referred to',
    `[a]: https://x.example/${'a'.repeat(5000)}\n\n${'[a]'.repeat(1600)}`,
  ],
  ['nested quotes', '>>>>>>>>>>>a\n\n'.repeat(700)],
])('shows %s as they were typed', (_, source) => {
  expect(renderMarkdown(source)).toBe(`<p class="typed">${source.replaceAll('>', '&gt;')}</p>`);
});

it('renders any text in proportion, with our own tags alone', () => {
  const piece = fc.constantFrom(
    ...'|->#*_`[]()!<&"\\ \n',
    '\n\n',
    '|-|\n',
    '1. ',
    '[a]',
    '[a]: ',
    'https://x.example',
    '<script>',
    'javascript:',
    'word',
  );
  const source = fc
    .array(fc.tuple(fc.string({ unit: piece, maxLength: 6 }), fc.integer({ min: 1, max: 60 })), {
      maxLength: 12,
    })
    .map((runs) => runs.map(([text, times]) => text.repeat(times)).join(''));
  const ours =
    /<\/?(p|span|h3|ul|ol|li|em|strong|s|code|pre|blockquote|hr|br|table|thead|tbody|tr|th|td|a)( (href="(https?:[^"<>]*)?"|(title|rel|class|start|value)="[^"<>]*"))*>/g;
  fc.assert(
    fc.property(source, (text) => {
      const html = renderMarkdown(text);
      expect(html.length).toBeLessThanOrEqual(8 * text.length + 400);
      expect(html.replace(ours, '')).not.toContain('<');
    }),
    { seed: 20_310_106, numRuns: 500 },
  );
});
