import { formsFor } from '../../forms/editing/forms-for.ts';

export const scoreForms = formsFor((api) => api.events[':id'][':year'].teams[':teamId'].score).$put(
  {
    score: {
      scores: {
        label: 'Mark',
        read: (form, name) =>
          Object.fromEntries(form.all('criterion').map((id) => [id, form.number(`${name}.${id}`)])),
        show: (scores, name) => ({
          criterion: Object.keys(scores),
          ...Object.fromEntries(
            Object.entries(scores).map(([id, mark]) => [`${name}.${id}`, mark]),
          ),
        }),
      },
      comment: 'A word for the team',
    },
  },
  { round: 'The page sends the round that it was drawn in.' },
);
