import type { AstroGlobal } from 'astro';
import { done } from '../../forms/flash.ts';
import type { Form } from '../../forms/form.ts';

/** Connects, and goes to that event's companion. */
export async function connectWith(
  page: AstroGlobal,
  form: Form,
  json: Record<'eventID' | 'year' | 'code', string>,
): Promise<Response | undefined> {
  const made = await form.send(page.locals.api.interactions.$post({ json }));
  if (!made) return undefined;
  const { alreadyConnected, connection } = made;
  return done(
    page,
    `/companion/${json.eventID}/${json.year}`,
    `You are ${alreadyConnected ? 'already' : 'now'} connected with ${connection.name}.`,
  );
}
