import type { MarketMode } from '../../drizzle/vocabulary.ts';
import { STATEMENTS } from '../companion/quiz/styles.ts';
import type { Team } from '../contest/teams/team.ts';
import { screenshot } from './screenshot.ts';
import type { Actor, Stage } from './stage.ts';

const PROJECTS = [
  ['Tide Tables', 'Tells beach-clean volunteers when the sand will be out, by text message.'],
  ['Foster Finder', 'Matches a shelter’s dogs to the homes that can take them this week.'],
  ['Watt Watchers', 'Turns a school’s meter readings into a league table of classrooms.'],
  ['Plain Words', 'Flags the jargon in a council letter, and offers something kinder.'],
  ['Second Helpings', 'Gets a café’s unsold food to the nearest shelter before closing time.'],
  ['Red Team Radio', 'A daily puzzle that teaches people to spot a confident wrong answer.'],
] as const;

const REMARKS = [
  'A real problem, and I could use it tomorrow.',
  'Lovely demo. Show the unhappy path next time.',
  'Say sooner who it is for.',
];

interface Plan {
  path: string;
  lead: Actor;
  /** The first guests are put into teams of two, and the rest are the audience. */
  people: Actor[];
  judges: Actor[];
}

/** A contest that is under way: three teams have shown their work, and the exchange is busy. */
export async function openContest(stage: Stage, plan: Plan): Promise<void> {
  const { path, lead, people } = plan;
  const teams = await formTeams(stage, plan, 'EXCHANGE', PROJECTS.length);
  await judge(stage, plan, teams.slice(0, 3));
  await stage.call(0, lead, 'PATCH', `${path}/contest`, { onStage: teams[3] });
  const audience = people.slice(2 * teams.length);
  for (let turn = 0; turn < 42; turn++) {
    const trader = audience[turn % audience.length] ?? lead;
    const trades = `${path}/teams/${teams[(turn * turn + (turn >> 2)) % teams.length] ?? ''}/trades`;
    await stage.post(0.001, trader, trades, { shares: 2 + ((turn * 5) % 4) });
    if (turn % 7 === 6) await stage.post(0.001, trader, trades, { shares: -2 });
  }

  await stage.call(0, lead, 'PUT', `${path}/quiz`, { enabled: true });
  for (const [place, person] of people.slice(1, 13).entries()) {
    const answers = STATEMENTS.map(
      ({ questionId }, index) =>
        [questionId, 1 + ((place * place + index * (place + 2)) % 5)] as const,
    );
    await stage.call(0, person, 'PUT', `${path}/quiz/answers`, {
      responses: Object.fromEntries(answers),
    });
  }
}

/** A finished contest, with its prize on a guild card and a photo in its gallery. */
export async function finishContest(stage: Stage, plan: Plan): Promise<void> {
  const { path, lead, people } = plan;
  const teams = await formTeams(
    stage,
    { ...plan, people: people.flatMap((each) => [each, each]) },
    'FUNDING',
    people.length,
  );
  await judge(stage, plan, teams);
  for (const [place, backer] of people.entries())
    await stage.post(
      0.01,
      backer,
      `${path}/teams/${teams[place === 0 ? 1 : 0] ?? ''}/investments`,
      {
        amount: 400 - 50 * place,
        comment: REMARKS[place],
      },
    );
  await stage.call(0.1, lead, 'PATCH', `${path}/contest`, { isPublished: true });
  await stage.call(0.1, people[0] ?? lead, 'PUT', `${path}/teams/${teams[0] ?? ''}/card`, {
    shown: true,
  });
  await stage.post(
    0.1,
    lead,
    `${path}/photos?caption=A+drawing,+standing+in+for+a+photo`,
    screenshot({ isBroken: false }),
  );
}

async function formTeams(
  stage: Stage,
  { path, lead, people, judges }: Plan,
  mode: MarketMode,
  count: number,
) {
  await stage.call(0, lead, 'PUT', `${path}/contest`, {
    enabled: true,
    market: { mode, purse: 1000 },
  });
  for (const { email } of judges) await stage.post(0, lead, `${path}/judges`, { email });
  const ids: string[] = [];
  for (const [place, [name, pitch]] of PROJECTS.slice(0, count).entries()) {
    const [founder = lead, mate = founder] = people.slice(2 * place);
    const { team } = await stage.post<{ team: Team }>(0.001, founder, `${path}/teams`, { name });
    await stage.call(0, founder, 'PATCH', `${path}/teams/${team.id}`, {
      pitch,
      links: [`https://code.example/team-${place + 1}`],
    });
    if (mate !== founder) await stage.post(0, mate, `${path}/teams/join`, { code: team.joinCode });
    ids.push(team.id);
  }
  return ids;
}

/** Each judge is harsher than the one before. */
async function judge(stage: Stage, { path, judges }: Plan, teams: string[]): Promise<void> {
  for (const [harshness, each] of judges.entries())
    for (const [place, id] of teams.entries()) {
      const mark = 9 - 2 * harshness - place;
      await stage.call(0.001, each, 'PUT', `${path}/teams/${id}/score`, {
        scores: { usefulness: mark, craft: mark + ((place + harshness) % 2), demo: mark + 1 },
        comment: REMARKS[(place + harshness) % REMARKS.length],
      });
    }
}
