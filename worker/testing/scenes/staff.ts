import { ok, post } from '../api.ts';
import {
  freshEmail,
  onboard,
  person,
  signatureFor,
  student,
  studentFields,
} from '../records/people.ts';
import { IMAGE } from './events.ts';

/** `more` adds to the scene. */
const asAdmin = (more) => async () => {
  const as = await person('ADMIN');
  return { as, ...(await more(as)) };
};

const aboutStudent = asAdmin(async () => ({
  body: { ids: [(await student()).id], body: 'Hello' },
}));

const withRoster = asAdmin(() => ({
  body: `ID,Name,Email,Track\n${crypto.randomUUID()},A Student,${freshEmail()},hybrid`,
  headers: { 'Content-Type': 'text/csv' },
}));

export const STAFF_SCENES = {
  'POST /admin/users': asAdmin(() => ({ params: { email: freshEmail(), role: 'GUEST' } })),
  'PATCH /admin/guild': asAdmin(() => ({ body: { tagline: 'Real work' } })),
  'PUT /admin/guild/logo': asAdmin(() => IMAGE),
  'GET /guild/accent.css': () => ({ params: { accent: '336699' } }),
  'POST /admin/mail/test/arrived': asAdmin(async (as) => {
    await ok(post('/admin/mail/test', as));
  }),
  'GET /demo/mail': () => ({ origin: 'http://localhost', settings: { DEMO_MODE: 'true' } }),

  'POST /onboard': () => {
    const body = JSON.stringify(studentFields());
    return { body, headers: signatureFor(body) };
  },
  '/admin/roster': withRoster,
  'POST /admin/students/invite': asAdmin(async () => ({
    body: { ids: [(await ok(onboard(studentFields()))).adventurerId] },
  })),
  'POST /admin/students/graduate': aboutStudent,
  'POST /admin/students/message': aboutStudent,
};
