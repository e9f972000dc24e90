import type { QuestDetail } from '../../../worker/public.ts';

/** In a quest page's address, this says that the client tried to answer a delivery that no longer waits. */
export const TOO_LATE = 'late';

export const pageAfterLateAnswer = (id: string): string => `/quests/${id}?${TOO_LATE}`;

/** The criteria that the client left unticked on the quest's page. */
export const untickedIn = ({ searchParams }: URL, { acceptanceCriteria }: QuestDetail) =>
  acceptanceCriteria.filter(({ id }) => !searchParams.getAll('met').includes(id));
