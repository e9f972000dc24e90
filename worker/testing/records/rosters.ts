import { post } from '../api.ts';

/** `file` is bytes, a text or its lines. Rows that name no track are `hybrid`. */
export const sendRoster = (admin, file, query = '') =>
  post(
    `/admin/roster?track=hybrid&${query}`,
    admin,
    Array.isArray(file) ? file.join('\r\n') : file,
    {
      headers: { 'Content-Type': 'text/csv' },
      unbudgeted: true,
    },
  );

export const studentsIn = ({ students }) =>
  students.map(({ bootcampStudentId, name, email }) => [bootcampStudentId, name, email]);
