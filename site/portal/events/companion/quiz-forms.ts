import { formsFor } from '../../forms/editing/forms-for.ts';
import { ASKED, fieldOf, responsesFrom } from '../answer-form.ts';

export const quizForms = formsFor((api) => api.events[':id'][':year'].quiz).$put({
  quiz: { enabled: 'Offer it in the companion', wordings: 'Statement' },
});

export const quizAnswerForms = formsFor((api) => api.events[':id'][':year'].quiz.answers).$put({
  answers: {
    responses: {
      label: 'Answer',
      read: responsesFrom,
      show: (responses) => ({
        [ASKED.LINEAR_SCALE]: Object.keys(responses),
        ...Object.fromEntries(
          Object.entries(responses).map(([questionId, mark]) => [fieldOf({ questionId }), mark]),
        ),
      }),
    },
  },
});
