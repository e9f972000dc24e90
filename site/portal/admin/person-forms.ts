import type { User } from '../../../worker/public.ts';
import { affiliationIn } from './affiliation.ts';
import { formsFor } from '../forms/editing/forms-for.ts';
import { ROLE_LABELS } from '../labels.ts';

export const personForms = formsFor((api) => api.admin.users[':id']).$patch(
  {
    details: {
      name: 'Name',
      email: 'Email address',
      bootcampStudentId: 'Student id',
      cohort: 'Cohort',
    },
    access: {
      role: { label: 'Role', labels: ROLE_LABELS },
      rank: 'Rank',
      companyId: 'Existing company',
      companyName: { label: "New company's name", read: (form) => affiliationIn(form).companyName },
      graduated: 'Graduated',
      // Nobody gets this box on their own page.
      active: { label: 'Can sign in', isDrawn: (form) => !form.has('isOwn') },
    },
  },
  { checkCompanyName: 'It is about the request, and is not stored.' },
);

export const personValues = ({ name, email, role, rank, active, bootcamp }: User) => ({
  name,
  email,
  role,
  rank,
  active,
  // These two are for someone who has no company.
  companyId: undefined,
  companyName: undefined,
  bootcampStudentId: bootcamp?.bootcampStudentId,
  cohort: bootcamp?.cohort,
  graduated: Boolean(bootcamp?.graduatedAt),
});
