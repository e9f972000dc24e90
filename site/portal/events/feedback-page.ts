import { asParameter } from '../address.ts';
import { formsFor } from '../forms/editing/forms-for.ts';
import { eventAt } from './event-page.ts';
import { questionsField } from './question-builder.ts';

/** The feedback form that a page's address names. `path` is its event's page. */
export function feedbackAt(page: Parameters<typeof eventAt>[0]) {
  const { routes, param, path } = eventAt(page);
  const formType = asParameter(page.params.formType).toLowerCase();
  return {
    routes: routes.feedback[':formType'],
    param: { ...param, formType },
    path,
    manage: `${path}/manage/feedback/${formType}`,
  };
}

export const feedbackForms = formsFor(
  (api) => api.events[':id'][':year'].feedback[':formType'],
).$put(
  { questions: { enabled: 'Open for answers', questions: questionsField } },
  { replacesVersion: 'The form finds a conflict itself.' },
);
