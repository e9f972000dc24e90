import { applyD1Migrations } from 'cloudflare:test';
import { env } from 'cloudflare:workers';
import { TUTORIAL_IDS } from '../../quests/tutorials/tutorials.ts';
import { rowsOf } from '../api.ts';

// Other people's data, made by copying the rows that the real routes wrote. So it has every table
// and every state that those rows have. The keys to change are found in the schema.

const UUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g;
const ROWS_A_STATEMENT = 1000;

/** Names that tables share without a foreign key. */
const SHARED_NAMES = [
  'email',
  'holder_id',
  'image_key',
  'likeness',
  'pull_repository',
  'recipient',
  'repository',
];

/** These do not grow as the guild is used. */
export const FIXED_TABLES = ['endpoints', 'guild', 'preconditions', 'sweeps', 'upgrades'];

/** Triggers count these again as the rows are inserted. */
const UNCOUNTED = { events: { seats_held: 0, unsettled_tickets: 0 } };

/** Every table's rows as they are now, in the order in which the tables were made. */
export async function snapshot() {
  const tables = await rowsOf(
    `select name from sqlite_master where type = 'table' and name not glob '_cf*' and name not glob 'sqlite*'
      and name not glob 'quest_search*' and name != 'd1_migrations' order by rowid`,
  );
  return Promise.all(
    tables.map(async ({ name }) => {
      const columns = (await rowsOf(`pragma table_info(${name})`)).map((each) => `"${each.name}"`);
      const rows = await rowsOf(`select ${columns} from ${name} order by rowid`);
      return { name, rows: rows.map((row) => ({ ...row, ...UNCOUNTED[name] })) };
    }),
  );
}

/** A second database, with all that the first has now, and so many copies of the rows in `others`. */
export async function crowdedTwin(others, copies) {
  const { OLDER: twin, MIGRATIONS } = env;
  await applyD1Migrations(twin, MIGRATIONS);
  await twin.prepare('delete from upgrades').run();
  await insert(twin, await snapshot());
  await orderSequences(env.DB);
  await orderSequences(twin);
  const keys = await keyColumns(others);
  for (let copy = 1; copy <= copies; copy++) await insert(twin, copyOf(others, keys, copy));
  return twin;
}

/** An insert scans this table as far as its own row, so both databases need the same order. */
const orderSequences = (database) =>
  database.exec(
    'update sqlite_sequence set rowid = 1000 + (select rowid from (select name, row_number() over (order by name) as rowid from sqlite_sequence) as sorted where sorted.name = sqlite_sequence.name)',
  );

/** A row that the database has already, from a migration or a trigger, is passed over. */
function insert(database, tables) {
  const statements = [database.prepare('pragma defer_foreign_keys = on')];
  for (const { name, rows } of tables) {
    for (let start = 0; start < rows.length; start += ROWS_A_STATEMENT) {
      const columns = Object.keys(rows[0]);
      const sql = `insert or ignore into ${name} (${columns.map((column) => `"${column}"`)})
        select ${columns.map((_, index) => `value ->> ${index}`)} from json_each(?)`;
      const values = rows.slice(start, start + ROWS_A_STATEMENT).map(Object.values);
      statements.push(database.prepare(sql).bind(JSON.stringify(values)));
    }
  }
  return database.batch(statements);
}

/** As `table.column`: the columns that a copy must change to be a new row, and those that refer to them. */
async function keyColumns(tables) {
  const keys = new Set();
  const references = [];
  for (const { name } of tables) {
    const [foreign, primary, unique] = await Promise.all([
      rowsOf(`select "from", "table", "to" from pragma_foreign_key_list('${name}')`),
      rowsOf(`select name from pragma_table_info('${name}') where pk order by pk`),
      rowsOf(
        `select list.name as list, part.name from pragma_index_list('${name}') as list,
          pragma_index_info(list.name) as part where list."unique" order by part.seqno`,
      ),
    ]);
    const isForeign = (column) => foreign.some(({ from }) => from === column.name);
    for (const columns of [primary, ...Object.values(Object.groupBy(unique, ({ list }) => list))])
      if (columns.length > 0 && !columns.some(isForeign)) keys.add(`${name}.${columns[0].name}`);
    references.push(...foreign.map((each) => [`${name}.${each.from}`, `${each.table}.${each.to}`]));
  }
  // An invoice's number is unique within its kind.
  keys.delete('money_documents.kind');
  keys.add('money_documents.number');
  for (const [from, to] of references) if (keys.has(to)) keys.add(from);
  return keys;
}

function copyOf(tables, keys, copy) {
  const [endpoint] = tables.find(({ name }) => name === 'endpoints').rows;
  const guildsOwn = new Set([...Object.values(TUTORIAL_IDS), endpoint.id]);
  const changes = {
    endpoint_deliveries: () => ({ endpoint_id: endpoint.id }),
    // Staff and subscribers are told of other people's doings, so their number is no unrelated data.
    users: ({ role }) => ({
      role: ['ADMIN', 'REVIEWER'].includes(role) ? 'GUEST' : role,
      wants_new_quests: 0,
    }),
    review_takes: () => ({ lapses_at: new Date(0).toISOString() }),
  };
  // An id begins with its time, so only its end changes, and a copy sorts beside its original.
  const copyId = (id) =>
    guildsOwn.has(id) ? id : `${id.slice(0, 24)}${String(copy).padStart(6, '0')}${id.slice(30)}`;

  function copyValue(table, column, value) {
    const isKey = keys.has(`${table}.${column}`) || SHARED_NAMES.includes(column);
    if (typeof value === 'number') return isKey ? value + copy * 1_000_000 : value;
    if (typeof value !== 'string') return value;
    if (value.search(UUID) >= 0) return value.replaceAll(UUID, copyId);
    return isKey ? `copy${copy}-${value}` : value;
  }

  return tables
    .filter(({ name }) => !FIXED_TABLES.includes(name))
    .map(({ name, rows }) => ({
      name,
      rows: rows.map((row) => {
        const copied = { ...row, ...changes[name]?.(row) };
        for (const column in copied) copied[column] = copyValue(name, column, copied[column]);
        return copied;
      }),
    }));
}
