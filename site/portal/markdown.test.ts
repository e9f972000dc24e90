import { expect, it } from 'vitest';
import { renderExcerpt, renderMarkdown } from './markdown.ts';

it.each([
  ['**bold** `code`', '<p><strong>bold</strong> <code>code</code></p>'],
  ['# Title', '<h3>Title</h3>'],
  ['<script>alert(1)</script>', '&lt;script&gt;alert(1)&lt;/script&gt;'],
  [
    '[a](https://x.example/?q="><b> "t")',
    '<p><a href="https://x.example/?q=%22%3E%3Cb%3E" rel="nofollow noopener ugc">a</a></p>',
  ],
  ['[a](javascript:alert(1)) [b](/logout) <irc://x>', '<p><a>a</a> <a>b</a> <a>irc://x</a></p>'],
  [
    '![a "cat"](https://x.example/cat.png)',
    '<p><a href="https://x.example/cat.png" rel="nofollow noopener ugc">a &quot;cat&quot;</a></p>',
  ],
])('renders %s safely', (source, html) => {
  expect(renderMarkdown(source)).toBe(html);
});

it('excerpts the first paragraph as escaped text', () => {
  expect(renderExcerpt('Use **<b>** [here](https://x.example)\n\nMore')).toBe('Use &lt;b&gt; here');
});
