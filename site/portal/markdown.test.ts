import { expect, it } from 'vitest';
import { renderExcerpt, renderMarkdown } from './markdown.ts';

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

it('stops nesting before it can stall a page', () => {
  expect(renderMarkdown(`${'- '.repeat(4999)}x`).match(/<ul>/g)).toHaveLength(6);
});

it('excerpts the first paragraph as escaped text', () => {
  expect(renderExcerpt('Use **<b>** [here](https://x.example)\n\nMore')).toBe('Use &lt;b&gt; here');
});
