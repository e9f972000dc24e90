import MarkdownIt, { type StateBlock } from 'markdown-it';
import { boundedCache, shorten } from '../../worker/public.ts';
import { keepAsTyped } from './markdown-as-typed.ts';

// A sparse table, or one long link referred to often, makes a little text into a great deal of HTML.
const mostHtmlFor = (source: string) => 8 * source.length + 400;
class OutOfProportion extends Error {}

function newRenderer() {
  // HTML is off, so all that an author writes is escaped. With images off, one becomes a link.
  const markdown = new MarkdownIt({ breaks: true, linkify: true, maxNesting: 12 }).disable('image');

  markdown.use(keepAsTyped);
  markdown.validateLink = (url) => /^https?:\/\//i.test(url);
  // Or `README.md` would link to a site in Moldova.
  markdown.linkify.set({ fuzzyLink: false, fuzzyEmail: false });

  // Stops a table while it is being built, as no token is shorter than `<p>`.
  markdown.block.State = class extends markdown.block.State {
    override push(...token: Parameters<StateBlock['push']>) {
      if (3 * this.tokens.length > mostHtmlFor(this.src)) throw new OutOfProportion();
      return super.push(...token);
    }
  };

  markdown.core.ruler.push('fit_the_page', ({ src, tokens }) => {
    let inLinks = 0;
    for (const token of tokens.flatMap((each) => [each, ...(each.children ?? [])])) {
      // The page has its own h1 and h2, and a policy that forbids a table's inline styles.
      if (token.type.startsWith('heading')) token.tag = 'h3';
      if (token.type === 'th_open' || token.type === 'td_open') token.attrs = null;
      if (token.type === 'link_open') token.attrSet('rel', 'nofollow noopener ugc');
      for (const [, value] of token.attrs ?? []) inLinks += String(value).length;
    }
    if (inLinks > mostHtmlFor(src)) throw new OutOfProportion();
  });

  return markdown;
}

const usual = newRenderer();
// A table drops the cells that its heading has no column for, and a link's unused definition vanishes.
const lossless = newRenderer().disable(['table', 'reference']);

const wordsIn = (text: string) => new Set(text.match(/\p{L}+/gu));
const LINK_TARGETS = /\]\([^()\n]{0,2000}\)|\]\[[^\]\n]{0,100}\]|^\[[^\]\n]{0,100}\]:/gm;

const dropsWords = (source: string, html: string): boolean =>
  /\||\]:/.test(source) && !wordsIn(source.replace(LINK_TARGETS, ' ')).isSubsetOf(wordsIn(html));

// `>= 5` and Python's `>>> ` are no quotations, so their first mark is hidden from the parser.
const NOT_A_QUOTE = /^( *)>(?==|>> )/gm;
const STAND_IN = '\uFDD1';

/** What would come out many times its size is shown as it was typed. */
function inProportion(source: string, tag: 'p' | 'span', render: () => string): string {
  try {
    const html = render();
    if (html.length <= mostHtmlFor(source)) return html;
  } catch (error) {
    if (!(error instanceof OutOfProportion)) throw error;
  }
  return `<${tag} class="typed">${usual.utils.escapeHtml(source)}</${tag}>`;
}

export const renderMarkdown = (source: string): string =>
  inProportion(source, 'p', () => {
    const guarded = source.replace(NOT_A_QUOTE, `$1${STAND_IN}`);
    const html = usual.render(guarded);
    return (dropsWords(source, html) ? lossless.render(guarded) : html).replaceAll(
      STAND_IN,
      '&gt;',
    );
  });

/** For a text that is one line of a list, such as a criterion. It gets no paragraphs of its own. */
export const renderLine = (source: string): string =>
  inProportion(source, 'span', () => usual.renderInline(source));

const EXCERPT = 240;
const excerpts = boundedCache<string>(2000);

/** The opening of a long text, without its marks. Still HTML: its entities stay escaped. */
export function renderExcerpt(source: string): string {
  const [opening = ''] = source.split('\n\n', 1);
  // Twice the length first, so that a long brief is not split into characters whole.
  const start = opening.slice(0, 2 * EXCERPT);
  return excerpts(start, () =>
    renderMarkdown(shorten(start, EXCERPT))
      .replace(/<[^>]*>/g, '')
      .trim(),
  );
}
