import { env } from 'cloudflare:workers';

/** A search through an index reads the row after its last one too, if there is such a row. */
const SLACK = 4;

/** Runs `work` on the usual database and on the crowded one, and lists the statements that read more in the second. */
export async function growthOf(crowded, work, { isExport = false } = {}) {
  const [usualRuns, crowdedRuns] = [await record(env.DB, work), await record(crowded, work)];
  const grown = [];
  for (const [sql, runs] of crowdedRuns) {
    let [before, after] = [usualRuns.get(sql) ?? [], runs];
    const grows = () => rowsRead(after) > rowsRead(before) + SLACK * runs.length;
    // A list may fill up to its limit, or with other rows. So it is measured again with room for one.
    if (grows() && !isExport && /^select.* limit /s.test(sql))
      [before, after] = [await runForOneRow(env.DB, before), await runForOneRow(crowded, after)];
    if (grows()) grown.push({ sql, before: rowsRead(before), after: rowsRead(after) });
  }
  return grown;
}

const rowsRead = (runs) => runs.reduce((sum, { meta }) => sum + meta.rows_read, 0);

/** Each statement that `work` runs on a database, with its values and its result, by its SQL. */
async function record(database, work) {
  const runs = [];
  await work({
    withSession(start) {
      const session = database.withSession(start);
      return {
        prepare: (sql) => ({ bind: (...values) => ({ sql, values }) }),
        getBookmark: () => session.getBookmark(),
        async batch(queries) {
          const results = await session.batch(
            queries.map(({ sql, values }) => session.prepare(sql).bind(...values)),
          );
          runs.push(...queries.map((query, index) => ({ ...query, ...results[index] })));
          return results;
        },
      };
    },
  });
  return Map.groupBy(runs, ({ sql }) => sql);
}

const runForOneRow = (database, runs) =>
  Promise.all(
    runs.map(({ sql, values }) =>
      database
        .prepare(sql.replaceAll(/limit (\?|\d+)/g, 'limit min($1, 1)'))
        .bind(...values)
        .all(),
    ),
  );
