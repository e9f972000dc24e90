import type { Actor, Stage } from './stage.ts';

const PARTS = ['The talks', 'Meeting people', 'Food, and drink'];

const ATTENDEE_QUESTIONS = [
  { questionId: 'best', type: 'CHECKBOXES', label: 'What was worth coming for?', choices: PARTS },
  {
    questionId: 'again',
    type: 'MULTIPLE_CHOICE',
    label: 'Would you come again?',
    required: true,
    choices: ['Yes', 'Perhaps', 'No'],
  },
  {
    questionId: 'met',
    type: 'LINEAR_SCALE',
    label: 'How easy was it to meet someone new?',
    scaleMin: 0,
    scaleMax: 5,
    scaleMinLabel: 'Impossible',
    scaleMaxLabel: 'Effortless',
  },
  { questionId: 'change', type: 'LONG_TEXT', label: 'What should we change?' },
];

const PARTNER_QUESTIONS = [
  { questionId: 'hire', type: 'SHORT_TEXT', label: 'Which skills are you looking for?' },
];

const REMARKS = [
  'More time for questions.',
  '',
  'A microphone, please: the back row lost the quieter speakers.',
  '',
  '',
  'Nothing. Five minutes is just right.',
];

/** Opens both of an event's feedback forms, and submits these invented ratings to the attendees' form. */
export async function gatherFeedback(
  stage: Stage,
  lead: Actor,
  path: string,
  ratings: number[],
): Promise<void> {
  await stage.call(0, lead, 'PUT', `${path}/feedback/attendee`, {
    enabled: true,
    questions: ATTENDEE_QUESTIONS,
  });
  await stage.call(0, lead, 'PUT', `${path}/feedback/partner`, {
    enabled: true,
    questions: PARTNER_QUESTIONS,
  });
  for (const [index, rating] of ratings.entries()) {
    const responses = {
      'overall-rating': rating,
      best: PARTS.filter((_, part) => index % (part + 2) !== 1 || part === 0).slice(
        0,
        1 + (index % 3),
      ),
      again: rating > 7 ? 'Yes' : 'Perhaps',
      met: Math.floor(rating / 2) - (index % 2),
      change: REMARKS[index % 11],
    };
    await stage.post(0.5, null, `${path}/feedback/attendee`, { responses });
  }
}
