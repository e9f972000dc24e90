import { html } from 'hono/html';
import type { outbox } from '../../drizzle/platform.ts';

type Letter = Pick<typeof outbox.$inferSelect, 'body' | 'linkLabel' | 'linkUrl'>;

export const letterText = ({ body, linkLabel, linkUrl }: Letter): string =>
  `${body}\n\n${linkLabel}: ${linkUrl ?? ''}\n`;

/** Mail clients drop style sheets, so the styles are inline. `html` escapes every value. */
export async function letterHtml({ body, linkLabel, linkUrl }: Letter): Promise<string> {
  const page = await html`<!doctype html>
    <html lang="en">
      <body
        style="margin:0;padding:24px;background:#f7f4ec;color:#1e2521;font:16px/1.5 system-ui,sans-serif"
      >
        <div style="max-width:520px;margin:auto;padding:32px;background:#fff;border-radius:12px">
          <p style="margin-top:0;font:600 22px Georgia,serif">Guildhall</p>
          ${body.split('\n\n').map((paragraph) => html`<p style="white-space:pre-line">${paragraph}</p>`)}
          <a
            href="${linkUrl}"
            style="display:inline-block;padding:10px 18px;background:#17624a;color:#fff;border-radius:8px;text-decoration:none"
            >${linkLabel}</a
          >
        </div>
      </body>
    </html>`;
  return page.toString();
}
