import type { AstroGlobal } from 'astro';
import { asParameter } from '../address.ts';
import { formsFor } from '../forms/editing/forms-for.ts';
import { done } from '../forms/flash.ts';
import type { Form } from '../forms/form.ts';
import { REGISTRATION_LOOKS } from '../labels.ts';
import { eventAt } from './event-page.ts';

export const guestForms = formsFor((api) => api.registrations[':id']).$patch({
  correct: { name: 'Name', email: 'Address' },
});

/** Carries out a guest row's button, and comes back to the same view of the list. */
export async function actOnGuest(
  page: AstroGlobal,
  form: Form,
  back: string,
): Promise<Response | undefined> {
  const { routes, param } = eventAt(page);
  const id = asParameter(form.text('id'));
  const registration = page.locals.api.registrations[':id'];
  const { decision, cancel, admit, resend } = registration;
  const person = { name: form.text('name'), email: form.text('email') };
  if (form.intent === 'resend') {
    const sent = await form.send(resend.$post({ param: { id } }));
    return sent && done(page, back, sent.message);
  }
  if (form.intent === 'correct') {
    const query = { eventID: param.id, year: param.year, id };
    const saved = await guestForms.correct.save(page, form, {
      id,
      read: async () =>
        (await form.send(page.locals.api.registrations.$get({ query })))?.registrations[0],
      send: (json) => registration.$patch({ param: { id }, json }),
    });
    const name = saved?.registration?.name ?? person.name.trim();
    return saved && done(page, back, `The registration of ${name} is corrected.`);
  }
  const target = { param: { id } };
  const checkIn = routes['check-in'];
  const call = form.pick<() => ReturnType<typeof admit.$post | typeof routes.guests.$post>>({
    add: () =>
      routes.guests.$post(
        { param, json: { ...person, checkIn: form.isChecked('checkIn') } },
        form.once,
      ),
    seat: () => admit.$post(target),
    approve: () => decision.$post({ ...target, json: { approve: true } }),
    decline: () => decision.$post({ ...target, json: { approve: false } }),
    cancel: () => cancel.$post({ ...target, json: {} }),
    admit: () =>
      checkIn.$post({
        param,
        json: {
          registrationId: form.optional('id'),
          ticket: form.optional('ticket'),
          scanId: form.key,
        },
      }),
    undo: () => checkIn[':registrationId'].$delete({ param: { ...param, registrationId: id } }),
  });
  const guest = call && (await form.send(call()))?.registration;
  if (guest?.ticket)
    return done(
      page,
      `/ticket/${guest.ticket}`,
      `${guest.name} is added. With no address, this page is their only ticket: let them scan it.`,
    );
  return (
    guest &&
    done(
      page,
      back,
      `${guest.name} is now ${REGISTRATION_LOOKS[guest.status].label.toLowerCase()}.`,
    )
  );
}
