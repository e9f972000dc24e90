import type { Hold } from '../../../../drizzle/vocabulary.ts';
import type { QuestDetail } from '../../../../worker/public.ts';
import { fateOfParts } from '../../../portal/quests/parts.ts';

export interface NextMove {
  isYours: boolean;
  heading: string;
  text: string;
  due?: string | null;
}

/** Who acts next and by when, in words for this viewer. */
export function nextMoveOf(quest: QuestDetail): NextMove {
  const { status, actions, deadline, revisions, company } = quest;
  const turn = (
    action: (typeof actions)[number],
    yours: [string, string],
    theirs: [string, string],
    due?: string | null,
  ): NextMove => {
    const isYours = actions.includes(action);
    const [heading, text] = isYours ? yours : theirs;
    return { isYours, heading, text, due };
  };

  if (quest.ownCopy?.status === 'COMPLETED')
    return {
      isYours: false,
      heading: 'You have completed this tutorial',
      text: 'Each can be completed once.',
    };
  if (quest.partCounts) return { isYours: false, ...stateOfWhole(quest, quest.partCounts) };
  if (quest.holds.includes('TRIAGE') && quest.parent?.status === 'CANCELLED')
    return {
      isYours: quest.corrections.includes('triage'),
      heading: 'Is this part still wanted?',
      text: 'The quest that it is a part of was cancelled. It stays off the board until it is cancelled too, or a senior puts it back.',
    };
  if (quest.corrections.includes('triage'))
    return {
      isYours: true,
      heading: 'Size this quest',
      text: 'Choose its rank and track, ask the client below, or split it into sub-quests.',
      due: deadline,
    };
  const [hold] = quest.holds;
  const cause = hold === 'APPROVAL' && quest.companyStanding === 'SUSPENDED' ? 'SUSPENDED' : hold;
  if (cause) return { isYours: false, ...WAITS_OF_HELD[cause], due: deadline };
  if (status === 'OPEN' && quest.isBarred)
    return {
      isYours: false,
      heading: 'This quest is for another party',
      text: 'The review team reassigned it, so you cannot claim it again unless they allow that.',
    };
  if (quest.isStranded && quest.isWithTheParty)
    return turn(
      'release',
      [
        'Decide what becomes of this work',
        'Nobody in its party can work on it any more. Release it to the board, or have an admin give them their access back.',
      ],
      [
        'The review team decides next',
        'Its party can no longer work on it. The review team is told, and can put it back on the board.',
      ],
    );

  switch (status) {
    case 'OPEN':
      return turn(
        'claim',
        quest.ownCopy
          ? ['You have started this tutorial', 'Your own copy is waiting for you.']
          : ['Take this quest on', 'Read the criteria first: your work is judged against them.'],
        [
          'Waiting for a developer',
          'Any member with the experience for it, and fewer than three quests in progress, can claim it. Students first pass two tutorials.',
        ],
        deadline,
      );
    case 'IN_PROGRESS':
      return turn(
        'submit',
        ['Submit your work', 'A senior reviews it against the criteria.'],
        ['The party is at work', 'They submit it for senior review next.'],
        deadline,
      );
    case 'SUBMITTED':
      return turn(
        'review',
        [
          'Review this work',
          company ? 'Passing it delivers it to the client.' : 'Passing it completes the quest.',
        ],
        waitOf(quest),
      );
    case 'DELIVERED':
      return turn(
        'accept',
        [
          'The work is ready for you',
          'Try it, and tick each thing that you agreed on. Then accept it or request changes. With no answer, it is accepted for you.',
        ],
        [
          'The client answers next',
          'They accept the work or request changes. With no answer, it is accepted for them.',
        ],
        quest.answerDueAt,
      );
    case 'REVISION_REQUESTED':
      return turn(
        'submit',
        ['The client requested changes', 'Make them, then submit again.'],
        ['The party is making changes', 'They submit a new version next.'],
        revisions.at(-1)?.deadline,
      );
    case 'ESCALATED':
      return turn(
        'escalation',
        ['Settle this escalation', 'The client asked for changes with no rounds left.'],
        [
          'The review team decides next',
          'The revision limit was reached, so a senior will settle it.',
        ],
      );
    case 'COMPLETED':
      return {
        isYours: false,
        heading: 'This quest is complete',
        text: quest.handover
          ? 'Here is the handover: what was made, and how to put it to use.'
          : 'The work is done.',
      };
    case 'CANCELLED':
      return {
        isYours: false,
        heading: 'This quest was cancelled',
        text: quest.subQuests.some((part) => !['COMPLETED', 'CANCELLED'].includes(part.status))
          ? 'Its unfinished sub-quests carry on, and are listed below.'
          : 'Nothing is left to do.',
      };
  }
}

/** The submission that the viewer must act on. It is shown with the next move, and not among earlier ones. */
export const submissionToActOn = (quest: QuestDetail) =>
  quest.canCorrectSubmission ||
  (nextMoveOf(quest).isYours && !['OPEN', 'REVISION_REQUESTED'].includes(quest.status))
    ? quest.submissions.at(-1)
    : undefined;

/** What submitted work waits for. A client cannot see an undelivered submission, so gets a general answer. */
function waitOf({ submissions, checksGate, revisions }: QuestDetail): [string, string] {
  const latest = submissions.at(-1);
  if (latest?.awaitsChecks && latest.checks === 'FAILED')
    return [
      'The checks failed',
      'Push a fix to the same pull request. It goes to the client by itself once they pass.',
    ];
  if (latest?.awaitsChecks)
    return [
      'Waiting for the automated checks',
      'The work goes to the client by itself once they pass.',
    ];
  if (checksGate && revisions.length > 0 && latest?.deliveredAt)
    return [
      'The revised work is being checked',
      'It is delivered once its automated checks pass, or a senior passes it.',
    ];
  return ['A senior reviews the work next', 'They pass it, or return it to the party with notes.'];
}

function stateOfWhole(
  { status, price }: QuestDetail,
  counts: NonNullable<QuestDetail['partCounts']>,
): Pick<NextMove, 'heading' | 'text'> {
  if (status === 'CANCELLED')
    return { heading: 'This quest was cancelled', text: fateOfParts(counts) };
  if (status === 'COMPLETED')
    return {
      heading: 'This quest is complete',
      text: 'Its parts are listed below. Open a completed one for its work and its receipt.',
    };
  return {
    heading: 'Split into smaller quests',
    text: `Each part below is done and delivered by itself, and its party reads only that part’s conversation and access notes. The whole stays off the board, and is complete when its last part ends.${price === undefined ? '' : ' Nobody earns the price of the whole, so it is refunded then: put prices on the parts instead.'}`,
  };
}

const WAITS_OF_HELD: Record<Hold | 'SUSPENDED', Pick<NextMove, 'heading' | 'text'>> = {
  TRIAGE: {
    heading: 'A senior is sizing this quest',
    text: 'They choose who can take it on, and may ask a question in the conversation. It then goes on the board.',
  },
  FUNDING: {
    heading: 'Waiting for payment',
    text: 'It goes on the board once it is paid for. The guild holds the money until the work is accepted, and refunds it if the quest is cancelled.',
  },
  CLIENT_AWAY: {
    heading: 'Off the board while nobody can sign in for its client',
    text: 'It returns by itself when an admin turns a sign-in on again, or invites someone into the company.',
  },
  HIDDEN: {
    heading: 'Off the board while it is hidden',
    text: 'No member sees it until the staff show it again.',
  },
  SUSPENDED: {
    heading: 'Off the board while the company is suspended',
    text: 'It returns by itself if an admin approves the company again.',
  },
  APPROVAL: {
    heading: 'Waiting for the company to be approved',
    text: 'An admin looks at each new company. This quest then goes on the board by itself.',
  },
};
