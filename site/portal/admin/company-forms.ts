import { formsFor } from '../forms/editing/forms-for.ts';

const BY_BUTTON = 'Each standing has a button of its own, which asks for the reason.';

export const companyForms = formsFor((api) => api.admin.companies[':id']).$patch(
  { rename: { name: 'Company name' } },
  { standing: BY_BUTTON, reason: BY_BUTTON },
);
