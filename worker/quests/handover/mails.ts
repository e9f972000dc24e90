import { eq } from 'drizzle-orm';
import { users } from '../../../drizzle/accounts.ts';
import { notify, paragraphs, type Notice } from '../../notifications/notify.ts';
import type { Statement } from '../../platform/database/commit.ts';
import { publicUrl } from '../../platform/mail/queue.ts';
import { after } from '../../platform/time.ts';
import { deadlineIn } from '../../platform/time-zones.ts';
import type { Situation } from '../core/lifecycle/situation.ts';
import { withoutPasswords } from '../core/notifications.ts';
import type { SubmissionRow } from '../core/submissions.ts';
import { TIME_TO_ANSWER } from '../core/terms.ts';

export interface Delivered {
  url: string;
  previewUrl?: string | null;
  howToCheck?: string | null;
}

/** What the client needs in order to answer a delivery. */
export const deliveryMail = (
  { scope, quest, timeZone }: Situation,
  { url, previewUrl, howToCheck }: Delivered,
): Pick<Notice, 'detail' | 'linkLabel'> => ({
  detail: paragraphs(
    previewUrl ? `Try it here: ${previewUrl}` : `The work: ${url}`,
    howToCheck && `How to check it: ${withoutPasswords(howToCheck)}`,
    `You agreed that it is done when:\n${quest.acceptanceCriteria.map(({ description }) => `• ${description}`).join('\n')}`,
    `Please accept it or request changes by ${deadlineIn(timeZone, after(scope.now, TIME_TO_ANSWER))}. With no answer, it is accepted for you on that day.`,
  ),
  linkLabel: 'Check the work',
});

export const WITHDRAW_ACCESS =
  'Please withdraw any access that you gave for this quest: change test passwords, and take the party out of your repository and other accounts. Our copy of the access notes is erased.';

/** The party's own steps for going live, or standard ones if they gave none. */
export const stepsToGoLive = ({
  url,
  howToGoLive,
}: Pick<SubmissionRow, 'url' | 'howToGoLive'>): string =>
  howToGoLive ??
  (/\/(pull|merge_requests|pull-requests)\/\d+/.test(url)
    ? 'The work is a pull request: a proposed change to your code, which is not live until it is merged. Send its link to whoever looks after your site or app, and ask them to merge and publish it. If you have nobody to ask, write in the conversation.'
    : 'Send the link to the work to whoever looks after your site or app, and ask them to publish it. If you have nobody to ask, write in the conversation.');

/** Sends the client the links, files and steps for a quest that has just been completed. */
export function handOver({ scope, quest, lastSubmission: work }: Situation): Statement[] {
  if (!quest.companyId || !work) return [];
  const page = `/quests/${quest.id}`;
  return notify(scope, eq(users.companyId, quest.companyId), {
    kind: 'HANDOVER',
    text: `“${quest.title}” is complete. Here is your handover.`,
    detail: paragraphs(
      [
        `The work: ${work.url}`,
        work.previewUrl && `Preview: ${work.previewUrl}`,
        ...work.files.map(({ name, url }) => `${name}: ${publicUrl(scope, url)}`),
        `Receipt: ${publicUrl(scope, `${page}/receipt`)}`,
      ]
        .filter(Boolean)
        .join('\n'),
      `To put it live: ${withoutPasswords(stepsToGoLive(work))}`,
      WITHDRAW_ACCESS,
      "When you have a minute, rate the work on the quest's page. It helps those who did it to find a job.",
    ),
    url: page,
    questId: quest.id,
    // A subject of its own, so that the quest's hourly cap on mail cannot delay or merge the handover.
    about: `${page}/receipt`,
  });
}
