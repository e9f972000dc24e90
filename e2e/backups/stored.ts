import { createHash } from 'node:crypto';
import { DatabaseSync } from 'node:sqlite';

export const AWKWARD_VALUES = [
  'printf("hi\\n");\nC:\\new\\r\r\n',
  "it's; \0 after a NUL",
  '\0',
  '',
  'BEGIN TRANSACTION;\n-- COMMIT;',
  'null',
  `a${'🎉'.repeat(300_000)}\0'`,
  new Uint8Array([0, 255, 39]),
  new Uint8Array(),
  new Uint8Array(90_000).fill(0xc3),
  2n ** 63n - 1n,
  -(2n ** 63n),
  2n ** 53n + 1n,
  0.1 + 0.2,
  Number.MIN_VALUE,
  -Number.MAX_VALUE,
  -Infinity,
];

/** Puts each value in a row of its own. SQLite lets a column hold any type. */
export function store(db, values) {
  const insert = db.prepare(
    "insert into outbox (recipient, subject, link_label, created_at, body, attempts) values ('', '', '', '', ?, ?)",
  );
  for (const value of values)
    if (['number', 'bigint'].includes(typeof value)) insert.run('', value);
    else insert.run(value, 0);
}

/** Every row of every table to the byte, the triggers, and what the search index finds. */
export function contentsOf(fileOrDatabase) {
  const db = typeof fileOrDatabase === 'string' ? new DatabaseSync(fileOrDatabase) : fileOrDatabase;
  const all = (sql) => db.prepare(sql, { readBigInts: true }).all();
  const tables = all(
    "select name from pragma_table_list where schema = 'main' and type = 'table' and name not glob '_cf*' and name not in ('sqlite_schema', 'd1_migrations', 'backup_uploads')",
  );
  const rowsOf = (table) => {
    const cells = all(`select name from pragma_table_info('${table}')`).map(
      ({ name }) =>
        `typeof("${name}") as "${name} type", iif(typeof("${name}") = 'text', cast("${name}" as blob), "${name}") as "${name}"`,
    );
    return all(`select ${cells} from ${table}`)
      .map((row) => Object.values(row).map(shown).join('|'))
      .sort();
  };
  const contents = Object.fromEntries(tables.map(({ name }) => [name, rowsOf(name)]));
  contents.triggers = all("select name from sqlite_master where type = 'trigger' order by 1");
  contents.search = all("select rowid from quest_search('portal OR awkward') order by 1");
  if (db !== fileOrDatabase) db.close();
  return contents;
}

function shown(value) {
  if (!(value instanceof Uint8Array)) return String(value);
  return value.length > 1000
    ? createHash('sha256').update(value).digest('hex')
    : Buffer.from(value).toString('latin1');
}
