import type { EventQuest } from '../../../../drizzle/documents.ts';
import { rows } from '../../forms/editing/field-kinds.ts';
import { formsFor } from '../../forms/editing/forms-for.ts';
import { valuesOfList, type Form } from '../../forms/form.ts';

/** The pairs of type and happening that make sense, as one choice. */
export const BADGE_KINDS = {
  connections: { label: 'New connections', type: 'COUNTER', advancedBy: 'NEW_CONNECTION' },
  recommended: {
    label: 'Recommended people',
    type: 'COUNTER',
    advancedBy: 'RECOMMENDED_CONNECTION',
  },
  companies: { label: 'Different companies', type: 'UNIQUE_SET', advancedBy: 'COMPANY_TALK' },
  talks: { label: 'Company talks', type: 'COUNTER', advancedBy: 'COMPANY_TALK' },
} as const;

type Badge = Partial<Record<keyof EventQuest, unknown>>;

const KINDS = Object.entries(BADGE_KINDS);

/** Without the one whose Remove was pressed, or the spare row if it is blank. */
const badgesFrom = (form: Form) =>
  form
    .entries('quests', 'description')
    .filter(
      (row, index) =>
        String(index) !== form.text('remove') &&
        ['id', 'description', 'target'].some((field) => form.optional(row + field)),
    )
    .map((row) => {
      const [, { type, advancedBy } = BADGE_KINDS.connections] =
        KINDS.find(([kind]) => kind === form.text(`${row}kind`)) ?? [];
      return {
        id: form.text(`${row}id`),
        description: form.text(`${row}description`),
        target: form.number(`${row}target`) as number,
        type,
        advancedBy,
      };
    });

const badgeValues = (quests: Badge[]) =>
  valuesOfList(
    'quests',
    quests.map((quest) => ({
      ...quest,
      kind: KINDS.find(
        ([, { type, advancedBy }]) => type === quest.type && advancedBy === quest.advancedBy,
      )?.[0],
    })),
  );

export const badgeForms = formsFor((api) => api.events[':id'][':year'].quests).$put({
  quests: {
    quests: {
      label: 'Badges',
      ...rows,
      show: badgeValues,
      read: badgesFrom,
      words: (badges) =>
        badges.map(({ description, target }) => `${description} (${target})`).join('\n'),
    },
  },
});
