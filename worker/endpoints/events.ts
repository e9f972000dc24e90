import * as z from 'zod';
import {
  QUEST_STATUSES,
  RANKS,
  TRACKS,
  type EndpointEvent,
  type Rank,
} from '../../drizzle/vocabulary.ts';
import { instant } from '../platform/input/fields.ts';

const student = z.object({
  userId: z.string().describe("The `adventurerId` of the enrolment's answer"),
  bootcampStudentId: z.string().nullable().describe('Null for a student whom no roster gave an id'),
  cohort: z.string().nullable(),
  rank: z.enum(RANKS),
  xp: z.int(),
});

const quest = z.object({
  questId: z.string(),
  title: z.string(),
  status: z.enum(QUEST_STATUSES),
  rank: z.enum(RANKS),
  track: z.enum(TRACKS),
  companyId: z.string().nullable(),
  companyName: z.string().nullable(),
  url: z.string(),
});

interface Kind {
  summary: string;
  data: z.ZodType;
  /** The event as a chat message. It names no member, since a client may be in the channel. */
  inWords: (data: unknown) => { sentence: string; url?: string };
}

const ofStudent = (summary: string, phrase: (rank: Rank) => string, data = student): Kind => ({
  summary,
  data,
  inWords(given) {
    const { bootcampStudentId: id, rank } = student.parse(given);
    return { sentence: `${id ? `Student ${id}` : 'A student'} ${phrase(rank)}.` };
  },
});

const ofQuest = (summary: string, news: string): Kind => ({
  summary,
  data: quest,
  inWords(given) {
    const { title, companyName, url } = quest.parse(given);
    return { sentence: `“${title}”${companyName ? `, for ${companyName},` : ''} ${news}.`, url };
  },
});

export const EVENTS: Record<EndpointEvent | 'ping', Kind> = {
  'student.eligible': ofStudent(
    'A student has passed both tutorials',
    () => 'has passed both tutorials, and can take real quests',
  ),
  'student.ranked_up': ofStudent(
    'A student has reached a higher rank',
    (rank) => `has reached rank ${rank}`,
    student.extend({ formerRank: z.enum(RANKS) }),
  ),
  'student.graduated': ofStudent(
    'An admin has marked a student as graduated',
    () => 'has graduated',
  ),
  'quest.posted': ofQuest(
    'A quest is on the board for the first time, free of any hold',
    'is on the board',
  ),
  'quest.delivered': ofQuest('Work, or a revision of it, has reached the client', 'is delivered'),
  'quest.escalated': ofQuest(
    'The client has asked for changes with no revision left',
    'needs a ruling from the review team',
  ),
  'quest.completed': ofQuest('A quest, other than a tutorial, is complete', 'is complete'),
  ping: {
    summary: 'An admin has pressed the test button',
    data: z.object({ endpointId: z.string() }),
    inWords: () => ({ sentence: 'This is a test from the guild.' }),
  },
};

/** For the OpenAPI document. */
export const OUTGOING_EVENTS = Object.entries(EVENTS).map(([type, { summary, data }]) => ({
  name: type,
  summary,
  body: z.object({
    type: z.literal(type),
    timestamp: instant.describe('When it happened'),
    data,
  }),
  headers: {
    'webhook-id': 'The same on every try of one event',
    'webhook-timestamp': 'Of this try, in seconds',
    'webhook-signature': 'As Standard Webhooks defines it',
  },
}));
