import type { Thread } from '../../drizzle/vocabulary.ts';
import type { Quest } from '../quests/core/viewing/quest.ts';
import { TUTORIAL_IDS } from '../quests/tutorials/tutorials.ts';
import type { Brief } from './briefs.ts';
import type { Cast } from './cast.ts';
import type { Actor, Stage } from './stage.ts';

export type Move = (story: Story) => Promise<unknown>;

interface Story {
  quest: Quest;
  client: Actor;
  worker: Actor;
  reviewer: Actor;
  act: (hours: number, actor: Actor, action: string, body?: object) => Promise<unknown>;
}

export const claim: Move = ({ act, worker }) => act(7, worker, 'claim');

export const submit =
  (notes: string, more?: object): Move =>
  ({ act, worker, quest }) =>
    act(30, worker, 'submit', {
      url: `https://code.example/demo/pull/${quest.title.length}`,
      notes,
      ...more,
    });

export const pass =
  (notes: string): Move =>
  ({ act, reviewer, quest }) =>
    act(5, reviewer, 'review', {
      decision: 'PASS',
      notes,
      checksConfirmed: true,
      criteria: quest.acceptanceCriteria.map(({ id }) => ({ id, met: true })),
    });

export const sendBack =
  (notes: string): Move =>
  ({ act, reviewer, quest }) =>
    act(9, reviewer, 'review', {
      decision: 'RETURN',
      criteria: quest.acceptanceCriteria.map(({ id }, index) =>
        index === 1 ? { id, met: false, note: notes } : { id, met: true },
      ),
    });

export const recruit =
  (member: Actor): Move =>
  async (story) => {
    await invite(member)(story);
    return story.act(2, member, 'party/join');
  };

export const invite =
  (member: Actor): Move =>
  ({ act, worker }) =>
    act(1, worker, 'party/invitations', { email: member.email });

export const say =
  (who: 'client' | 'worker' | 'reviewer', thread: Thread, body: string): Move =>
  (story) =>
    story.act(1, story[who], 'messages', { thread, body });

export const rate =
  (who: 'client' | 'worker', stars: number, comment: string): Move =>
  (story) =>
    story.act(1, story[who], 'rating', { stars, comment, mayPublish: true });

export const showcase: Move = ({ act, client }) => act(1, client, 'showcase', { agreed: true });

export const accept: Move = ({ act, client }) => act(20, client, 'accept');

export const cancel: Move = ({ act, client }) => act(26, client, 'cancel');

export const requestChanges =
  (criterion: number, description: string): Move =>
  ({ act, client, quest }) =>
    act(16, client, 'revision', {
      unmetCriteria: [quest.acceptanceCriteria[criterion]?.id],
      description,
    });

export function storyteller(stage: Stage, { reviewer }: Cast) {
  async function play(quest: Quest, client: Actor, worker: Actor, moves: Move[]): Promise<Quest> {
    const act: Story['act'] = (hours, actor, action, body) =>
      stage.post(hours, actor, `/quests/${quest.id}/${action}`, body);
    for (const move of moves) await move({ quest, client, worker, reviewer, act });
    return quest;
  }

  const quest = async (
    daysAgo: number,
    client: Actor,
    brief: Brief & Record<string, unknown>,
    worker = client,
    ...moves: Move[]
  ) => {
    stage.goBack(daysAgo);
    const posted = await stage.post<{ quest: Quest }>(0, client, '/quests', {
      ...brief,
      acknowledgedNotice: true,
    });
    return play(posted.quest, client, worker, moves);
  };

  const tutorial = async (daysAgo: number, number: 1 | 2, learner: Actor, ...moves: Move[]) => {
    stage.goBack(daysAgo);
    const claimed = await stage.post<{ quest: Quest }>(
      0,
      learner,
      `/quests/${TUTORIAL_IDS[number]}/claim`,
    );
    return play(claimed.quest, learner, learner, moves);
  };

  return { quest, tutorial, play };
}
