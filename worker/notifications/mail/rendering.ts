import { html } from 'hono/html';
import type { outbox } from '../../../drizzle/platform.ts';
import { DEFAULT_BRANDING, type Branding } from '../../platform/guild-settings/branding.ts';
import { withAsciiDomain } from '../../platform/input/email-address.ts';
import { listsOf } from '../../platform/mail/gate.ts';
import { publicUrl } from '../../platform/mail/queue.ts';
import type { Scope } from '../../platform/scope.ts';
import type { Message } from './message.ts';
import { QR_CODE_ID, qrCodeOf } from './qr-code.ts';
import { unsubscribeKeyOf } from './unsubscribing.ts';

type Content = ReturnType<typeof contentOf>;

/** A queued mail as its reader gets it. */
export function contentOf(scope: Scope, mail: typeof outbox.$inferSelect) {
  const { body, merged, linkLabel, linkUrl, showsCode } = mail;
  const key = unsubscribeKeyOf(scope, mail.recipient, listsOf(mail));
  return {
    body: merged
      ? `${body}\n\nTo spare your inbox, this mail also carries other news, the latest first:\n\n${merged.trimEnd()}`
      : body,
    linkLabel,
    linkUrl,
    showsCode,
    unsubscribeUrl: key && publicUrl(scope, `/unsubscribe/${key}`),
    // RFC 8058: the mail client posts to this address by itself.
    headers: key
      ? {
          'List-Unsubscribe': `<${publicUrl(scope, `/api/unsubscribe/${key}`)}>`,
          'List-Unsubscribe-Post': 'List-Unsubscribe=One-Click',
        }
      : null,
  };
}

/** A queued mail as it is sent, in the guild's name. */
export async function messageOf(
  scope: Scope,
  branding: Branding,
  mail: typeof outbox.$inferSelect,
): Promise<Message> {
  const { name, isNamed, contactEmail, logoUrl } = branding;
  const { MAIL_FROM, PUBLIC_URL } = scope.settings;
  const content = contentOf(scope, mail);
  const { attachment } = mail;
  return {
    from: {
      name,
      email: MAIL_FROM ?? `${isNamed ? 'guild' : 'guildhall'}@${new URL(PUBLIC_URL).hostname}`,
    },
    to: withAsciiDomain(mail.recipient),
    ...(contactEmail && { replyTo: withAsciiDomain(contactEmail) }),
    subject: mail.subject,
    text: asText(content, branding),
    html: await asHtml(content, { ...branding, logoUrl: logoUrl && publicUrl(scope, logoUrl) }),
    ...(content.headers && { headers: content.headers }),
    attachments: [
      ...(attachment
        ? [
            {
              filename: attachment.filename,
              type: attachment.type,
              content: Buffer.from(attachment.text),
            },
          ]
        : []),
      ...(content.showsCode && content.linkUrl ? [qrCodeOf(content.linkUrl)] : []),
    ],
  };
}

/** Empty for a guild that has set no name, tagline or contact address. */
const signatureOf = ({ name, isNamed, tagline, contactEmail }: Branding): string =>
  [isNamed && name, tagline !== DEFAULT_BRANDING.tagline && tagline, contactEmail]
    .filter(Boolean)
    .join(' · ');

const asText = (
  { body, linkLabel, linkUrl, unsubscribeUrl }: Content,
  branding: Branding,
): string =>
  `${[body, `${linkLabel}: ${linkUrl ?? ''}`, signatureOf(branding), unsubscribeUrl && `Unsubscribe: ${unsubscribeUrl}`].filter(Boolean).join('\n\n')}\n`;

/** Whether a paragraph is just a link to a page below the button's link, such as a ticket's renewal. */
const isLinkBeside = (linkUrl: string | null, paragraph: string): boolean =>
  linkUrl !== null && paragraph.startsWith(`${linkUrl}/`) && !/\s/.test(paragraph);

/** Mail clients drop style sheets, so the styles are inline. `html` escapes every value. */
async function asHtml(
  { body, linkLabel, linkUrl, showsCode, unsubscribeUrl }: Content,
  branding: Branding,
): Promise<string> {
  const { name, logoUrl, accent } = branding;
  const signature = signatureOf(branding);
  const page = await html`<!doctype html>
    <html lang="en">
      <head>
        <meta name="viewport" content="width=device-width, initial-scale=1" />
      </head>
      <body
        style="margin:0;padding:24px 12px;background:#f7f4ec;color:#1e2521;font:16px/1.5 system-ui,sans-serif"
      >
        <div style="max-width:520px;margin:auto;padding:28px;background:#fff;border-radius:12px">
          ${logoUrl && html`<img src="${logoUrl}" alt="" height="48" style="max-width:100%;margin-bottom:8px" />`}
          <p style="margin-top:0;font:600 22px Georgia,serif">${name}</p>
          ${body.split('\n\n').map((paragraph) => html`<p style="white-space:pre-wrap;overflow-wrap:anywhere">${isLinkBeside(linkUrl, paragraph) ? html`<a href="${paragraph}">${paragraph}</a>` : paragraph}</p>`)}
          ${showsCode && html`<p><img src="cid:${QR_CODE_ID}" alt="Your ticket's QR code" width="220" height="220" /></p>`}
          <a
            href="${linkUrl}"
            style="display:inline-block;padding:10px 18px;background:${accent};color:#fff;border-radius:8px;text-decoration:none"
            >${linkLabel}</a
          >
        </div>
        ${signature && html`<p style="text-align:center;font-size:14px;color:#55605a">${signature}</p>`}
        ${unsubscribeUrl && html`<p style="text-align:center;font-size:14px"><a href="${unsubscribeUrl}" style="color:#55605a">Unsubscribe</a></p>`}
      </body>
    </html>`;
  return page.toString();
}
