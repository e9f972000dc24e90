import { formsFor } from '../../forms/editing/forms-for.ts';

export const journalForms = formsFor((api) => api.interactions[':id']).$patch({
  note: { note: 'Your note' },
});
