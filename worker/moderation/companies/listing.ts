import { and, eq, or, sql } from 'drizzle-orm';
import { Hono } from 'hono';
import * as z from 'zod';
import { companies, users } from '../../../drizzle/accounts.ts';
import { quests } from '../../../drizzle/quests.ts';
import { COMPANY_STANDINGS } from '../../../drizzle/vocabulary.ts';
import { allow } from '../../accounts/viewer.ts';
import { hasRow } from '../../platform/database/guards.ts';
import { notFound } from '../../platform/errors.ts';
import { describe } from '../../platform/http/operation.ts';
import { nextCursorShape, pageQuery, readNewestFirst } from '../../platform/http/paging.ts';
import { blankable, choice } from '../../platform/input/fields.ts';
import { isInAddress, isInName, searchField } from '../../platform/input/search.ts';
import { queryString } from '../../platform/input/validation.ts';
import type { Scoped } from '../../platform/scope.ts';
import { questShape, toQuest } from '../../quests/core/viewing/quest.ts';
import { selectQuests } from '../../quests/core/viewing/viewed-quest.ts';
import { companyRecordShape, selectCompanyRecords, toCompanyRecord } from './company-record.ts';

const MOST_PEOPLE = 100;

export const companyListingRoutes = new Hono<Scoped>()
  .get(
    '/admin/companies',
    describe('List companies, newest first', {
      200: z.object({ companies: z.array(companyRecordShape), nextCursor: nextCursorShape }),
    }),
    allow('ADMIN'),
    queryString(
      pageQuery.extend({
        q: searchField.describe("Part of its name, or of one of its people's names or addresses"),
        standing: blankable(choice(COMPANY_STANDINGS)),
      }),
    ),
    async (c) => {
      const { db } = c.env;
      const { q, standing, ...page } = c.req.valid('query');
      const isSought = and(
        q ? matches(q) : undefined,
        standing && eq(companies.standing, standing),
      );
      const { rows, nextCursor } = await readNewestFirst(companies.id, page, (isOnPage) =>
        selectCompanyRecords(db, and(isSought, isOnPage)),
      );
      return c.json({ companies: rows.map(toCompanyRecord), nextCursor });
    },
  )
  .get(
    '/admin/companies/:id',
    describe(`Read a company, with up to ${MOST_PEOPLE} of its people and a page of its quests`, {
      200: z.object({
        company: companyRecordShape,
        quests: z.array(questShape),
        nextCursor: nextCursorShape,
      }),
    }),
    allow('ADMIN'),
    queryString(pageQuery),
    async (c) => {
      const [{ db }, { viewer }] = [c.env, c.var];
      const [id, page] = [c.req.param('id'), c.req.valid('query')];
      const [[company], { rows, nextCursor }] = await Promise.all([
        selectCompanyRecords(db, eq(companies.id, id), MOST_PEOPLE),
        readNewestFirst(quests.id, page, (isOnPage) =>
          selectQuests(db, viewer, and(eq(quests.companyId, id), isOnPage)),
        ),
      ]);
      if (!company) throw notFound('That company');
      return c.json({
        company: toCompanyRecord(company),
        quests: rows.map((quest) => toQuest(viewer, quest)),
        nextCursor,
      });
    },
  );

const matches = (q: string) =>
  or(
    isInName(sql`coalesce(${companies.searchName}, lower(${companies.name}))`, q),
    hasRow(
      users,
      eq(users.companyId, companies.id),
      or(isInName(users.searchName, q), isInAddress(users.email, q)),
    ),
  );
