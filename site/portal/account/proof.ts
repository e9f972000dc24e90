import type { Form } from '../forms/form.ts';

/** What was typed into `PasswordAndCode`. It is sent even when empty, so that the API refuses it. */
export const proofIn = (form: Form) => ({
  password: form.text('password') || undefined,
  code: form.optional('code'),
});
