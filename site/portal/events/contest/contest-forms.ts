import type { Contest } from '../../../../worker/public.ts';
import { rows } from '../../forms/editing/field-kinds.ts';
import { formsFor } from '../../forms/editing/forms-for.ts';
import { valuesOfList } from '../../forms/form.ts';

export const contestForms = formsFor((api) => api.events[':id'][':year'].contest).$put({
  settings: {
    enabled: 'Hold a contest',
    teamSize: 'Largest team',
    rubric: {
      label: 'What judges mark',
      ...rows,
      show: (rubric, name) => valuesOfList(name, rubric),
      // A criterion whose name is blank is left out.
      read: (form, name) =>
        form
          .entries(name, 'label')
          .filter((row) => form.optional(`${row}label`))
          .map((row) => ({
            id: form.text(`${row}id`),
            label: form.text(`${row}label`),
            weight: form.number(`${row}weight`),
          })),
      words: (rubric) =>
        rubric.map(({ label, weight = 1 }) => `${label} (weight ${weight})`).join('\n'),
    },
    market: {
      label: 'The market',
      read: (form) =>
        form.optional('market.mode')
          ? {
              mode: form.text('market.mode'),
              purse: form.number('market.purse') as number,
              needsCheckIn: form.isChecked('market.needsCheckIn'),
            }
          : null,
      labels: { FUNDING: 'Funding', EXCHANGE: 'Exchange' },
    },
  },
});

/** With no market, its fields hold what a new one would start from. */
export const contestValues = (contest: Contest) => ({
  ...contest,
  market: contest.market ?? { mode: '', purse: 1000 },
});
