import type { AstroGlobal } from 'astro';
import type { GuildEvent, Power } from '../../../worker/public.ts';
import { asParameter } from '../address.ts';
import { PageError, readOrFail } from '../api.ts';

type Page = Pick<AstroGlobal, 'locals' | 'params'>;

export const pathOf = ({ id, year }: Pick<GuildEvent, 'id' | 'year'>): string =>
  `/event/${id}/${year}`;

export const companionOf = ({ id, year }: Pick<GuildEvent, 'id' | 'year'>): string =>
  `/companion/${id}/${year}`;

/** The event that a page's address names: its routes, and how each kind of route takes its name. */
export function eventAt({ locals, params }: Page) {
  const param = { id: asParameter(params.id), year: asParameter(params.year) };
  return {
    routes: locals.api.events[':id'][':year'],
    param,
    query: { eventID: param.id, year: param.year },
    path: `/event/${param.id}/${param.year}`,
    companion: `/companion/${param.id}/${param.year}`,
  };
}

/** Reads the event alone, for an organiser's page. */
export async function readAsOrganiser(page: Page, power: Power): Promise<GuildEvent> {
  const { routes, param } = eventAt(page);
  return forOrganisers(power, await readOrFail(routes.$get({ param }))).event;
}

/** The API gives some data to guests too. An organiser's page shows it only to those with `power`. */
export function forOrganisers<Data extends { event: GuildEvent }>(power: Power, data: Data): Data {
  if (!data.event.actions.includes(power)) throw new PageError(403);
  return data;
}
