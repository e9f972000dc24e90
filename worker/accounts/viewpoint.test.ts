import { sql } from 'drizzle-orm';
import { expect, it } from 'vitest';
import { openScope } from '../platform/scope.ts';
import { bindings } from '../testing/api.ts';
import { preparedReadFor } from './viewpoint.ts';

const asJson = (value) =>
  value?.constructor === Object
    ? sql`json_object(${sql.join(
        Object.entries(value).map(([field, inner]) => sql`${field}, ${asJson(inner)}`),
        sql`, `,
      )})`
    : typeof value === 'boolean'
      ? sql`json(${String(value)})`
      : sql`${value ?? null}`;

const readBack = preparedReadFor([], (db, viewer) => [
  db.select({ viewer: asJson(viewer).mapWith(JSON.parse) }).from(sql`(select 1)`),
]);

it('gives a prepared read every field of each viewer, though two share its SQL', async () => {
  for (const name of ['ada', 'bo']) {
    const viewer = {
      id: name,
      email: `${name}@guild.test`,
      emailVerified: true,
      role: 'GUEST',
      rank: 'C',
      ticketFor: `${name}-fest/2030`,
      company: { id: `${name}-ltd` },
      bootcamp: { graduatedAt: `when ${name} graduated`, eligibleForRealQuests: false },
    };
    expect(await readBack(openScope(bindings), viewer, {})).toEqual([[{ viewer }]]);
  }
});
