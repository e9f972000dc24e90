import MarkdownIt from 'markdown-it';
import { clip } from '../../worker/platform/fields.ts';
import { remembering } from '../../worker/platform/remembering.ts';

// HTML is off, so all that an author writes is escaped. With images off, one becomes a link.
const markdown = new MarkdownIt({ linkify: true, maxNesting: 12 }).disable('image');

markdown.validateLink = (url) => /^https?:\/\//i.test(url);
// Or `README.md` would link to a site in Moldova.
markdown.linkify.set({ fuzzyLink: false, fuzzyEmail: false });

markdown.core.ruler.push('fit_the_page', ({ tokens }) => {
  for (const token of tokens.flatMap((each) => [each, ...(each.children ?? [])])) {
    // The page has its own h1 and h2, and a policy that forbids a table's inline styles.
    if (token.type.startsWith('heading')) token.tag = 'h3';
    if (token.type === 'th_open' || token.type === 'td_open') token.attrs = null;
    if (token.type === 'link_open') token.attrSet('rel', 'nofollow noopener ugc');
  }
});

export const renderMarkdown = (source: string): string => markdown.render(source);

const EXCERPT = 240;
const excerpts = remembering<string>(2000);

/** The opening of a brief, without its marks. Still HTML: its entities stay escaped. */
export function renderExcerpt(source: string): string {
  const [opening = ''] = source.split('\n\n', 1);
  // Twice the length first, so that a long brief is not split into characters whole.
  const start = opening.slice(0, 2 * EXCERPT);
  return excerpts(start, () =>
    renderMarkdown(clip(start, EXCERPT))
      .replace(/<[^>]*>/g, '')
      .trim(),
  );
}
