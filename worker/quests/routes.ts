import { Hono } from 'hono';
import type { ExtractSchema } from 'hono/types';
import type { Scoped } from '../platform/scope.ts';
import type { QuestPart } from './core/part.ts';
import { detailRoutes } from './detail.ts';
import { PARTS, type OfParts } from './parts.ts';

// A loop loses the types that chaining would keep, so they are put back for the typed client.
const partRoutes = new Hono<Scoped, ExtractSchema<OfParts<'routes'>[number]>>();
for (const { routes = [] } of PARTS as readonly QuestPart[])
  for (const each of routes) partRoutes.route('/', each);

export const questRoutes = partRoutes.route('/', detailRoutes);
