import * as z from 'zod';
import type { Question, Responses } from '../../../drizzle/documents.ts';

/**
 * Each axis has two sides and three statements. Agreeing with a statement counts for the side that
 * lists it.
 */
const AXES = [
  [
    {
      letter: 'P',
      name: 'Planner',
      means: 'You like to know the route before you set out.',
      statements: [
        'I sketch the steps before I write any code.',
        'A clear list for the day puts me at ease.',
      ],
    },
    {
      letter: 'I',
      name: 'Improviser',
      means: 'You find the route by walking it.',
      statements: ['I would rather try something than talk about how to do it.'],
    },
  ],
  [
    {
      letter: 'T',
      name: 'Talker',
      means: 'Your best ideas come in conversation.',
      statements: ['I think best out loud, with someone else.', 'Pairing gives me energy.'],
    },
    {
      letter: 'Q',
      name: 'Quiet worker',
      means: 'Your best ideas come when you have room to think.',
      statements: ['I do my best work in long stretches alone.'],
    },
  ],
  [
    {
      letter: 'B',
      name: 'Big picture',
      means: 'You keep the whole in view.',
      statements: ['I need to know why before I care how.'],
    },
    {
      letter: 'D',
      name: 'Detail',
      means: 'You notice what others pass over.',
      statements: [
        'One pixel out of place nags at me.',
        'I enjoy hunting for the case that breaks it.',
      ],
    },
  ],
  [
    {
      letter: 'E',
      name: 'Explorer',
      means: 'A blank page is your favourite part.',
      statements: ['A tool that I have never used is a reason to take a job.'],
    },
    {
      letter: 'F',
      name: 'Finisher',
      means: 'You are the reason that things ship.',
      statements: [
        'I finish one thing before I start the next.',
        'The last tenth of a job is the part that I enjoy.',
      ],
    },
  ],
] as const;

const TYPE_NAMES: Record<string, string> = {
  PTBE: 'Navigator',
  PTBF: 'Captain',
  PTDE: 'Alchemist',
  PTDF: 'Quartermaster',
  PQBE: 'Cartographer',
  PQBF: 'Architect',
  PQDE: 'Astronomer',
  PQDF: 'Clockmaker',
  ITBE: 'Bard',
  ITBF: 'Herald',
  ITDE: 'Tinker',
  ITDF: 'Healer',
  IQBE: 'Ranger',
  IQBF: 'Pathfinder',
  IQDE: 'Inventor',
  IQDF: 'Blacksmith',
};

const MIDDLE = 3;

/** The axes take turns, so that neighbouring statements are about different things. */
export const STATEMENTS = AXES.flatMap((sides, axis) =>
  sides
    .flatMap((side, place) =>
      side.statements.map((label) => ({
        label,
        axis,
        side: side.name,
        sign: place === 0 ? 1 : -1,
      })),
    )
    .map((statement, turn) => ({
      ...statement,
      questionId: `q${1 + turn * AXES.length + axis}`,
      order: turn * AXES.length + axis,
    })),
).sort((one, other) => one.order - other.order);

export const quizQuestionsOf = (wordings: Record<string, string>): Question[] =>
  STATEMENTS.map(({ questionId, label }) => ({
    questionId,
    type: 'LINEAR_SCALE',
    label: wordings[questionId] ?? label,
    required: true,
    scaleMin: 1,
    scaleMax: 5,
    scaleMinLabel: 'Not me',
    scaleMaxLabel: 'Just like me',
  }));

const axisShape = z.object({
  sides: z.array(z.string()),
  share: z.number().describe('From 0 to 1, how much of it is on the first side'),
});

export const styleShape = z
  .object({ type: z.string(), name: z.string(), description: z.string(), axes: z.array(axisShape) })
  .meta({ id: 'WorkingStyle' });

export type WorkingStyle = z.infer<typeof styleShape>;

/** Someone who is exactly between two sides is given the first. */
export function styleOf(responses: Responses): WorkingStyle {
  const leanings = AXES.map(([first, second], axis) => {
    const own = STATEMENTS.filter((statement) => statement.axis === axis);
    const lean = own.reduce(
      (sum, { questionId, sign }) => sum + sign * (Number(responses[questionId]) - MIDDLE),
      0,
    );
    return {
      side: lean >= 0 ? first : second,
      sides: [first.name, second.name],
      share: 0.5 + lean / (4 * own.length),
    };
  });
  const type = leanings.map(({ side }) => side.letter).join('');
  return {
    type,
    name: TYPE_NAMES[type] ?? type,
    description: leanings.map(({ side }) => side.means).join(' '),
    axes: leanings.map(({ sides, share }) => ({ sides, share })),
  };
}

export const mixShape = z.object({
  people: z.int(),
  types: z.array(z.object({ name: z.string(), count: z.int() })).describe('Commonest first'),
  axes: z.array(axisShape),
});

export type QuizMix = z.infer<typeof mixShape>;

/** With fewer people, the totals would reveal one person's answers. */
const FEWEST_IN_A_MIX = 3;

export function mixOf(counted: { type: string; count: number }[]): QuizMix {
  const countOf = (some: typeof counted) => some.reduce((sum, { count }) => sum + count, 0);
  const people = countOf(counted);
  if (people < FEWEST_IN_A_MIX) return { people, types: [], axes: [] };
  return {
    people,
    types: counted
      .toSorted((one, other) => other.count - one.count)
      .map(({ type, count }) => ({ name: TYPE_NAMES[type] ?? type, count })),
    axes: AXES.map(([first, second]) => ({
      sides: [first.name, second.name],
      share: countOf(counted.filter(({ type }) => type.includes(first.letter))) / people,
    })),
  };
}
