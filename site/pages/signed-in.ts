import type { APIRoute } from 'astro';
import { destinationOf, viewerOf } from '../portal/access.ts';

/** Where a provider's sign-in ends, since the API does not know the portal's homes. */
export const GET: APIRoute = (context) =>
  context.redirect(destinationOf(context.url, viewerOf(context)));
