import { micromark } from 'micromark';

/**
 * A brief as HTML. micromark escapes all that its author wrote, so every tag here is micromark's
 * own and can be matched exactly.
 */
export const renderMarkdown = (source: string): string =>
  micromark(source)
    // An image would be fetched from another host, which the page's policy forbids.
    .replace(
      /<img src="([^"]*)" alt="([^"]*)"[^>]*>/g,
      (_, url: string, alt: string) => `<a href="${url}">${alt || 'Image'}</a>`,
    )
    .replace(/<a href="([^"]*)"[^>]*>/g, (_, url: string) =>
      /^https?:\/\//i.test(url) ? `<a href="${url}" rel="nofollow noopener ugc">` : '<a>',
    )
    // The page has its own h1 and h2.
    .replace(/<(\/?)h[1-6]>/g, '<$1h3>')
    .replaceAll('<pre>', '<pre tabindex="0">');

/** The opening of a brief, without its marks. Still HTML: its entities stay escaped. */
export const renderExcerpt = (source: string): string =>
  micromark(Array.from(source.split('\n\n', 1).join()).slice(0, 240).join('')).replace(
    /<[^>]*>/g,
    '',
  );
