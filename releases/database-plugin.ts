import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DatabaseSync } from 'node:sqlite';
import { gunzipSync } from 'node:zlib';
import { namesIn } from '../cli/database/file.ts';
import { aroundLoading, tablesOf } from '../cli/backup/snapshot.ts';
import { UPLOADS_TABLE, uploadKeysOf } from '../cli/backup/uploads.ts';

/** Lets a test in workerd, which cannot open a SQLite file, import one as its migrations, rows and uploads. */
export const releasedDatabases = {
  name: 'released-databases',
  enforce: 'pre' as const,
  load: (path: string) =>
    path.endsWith('.sqlite.gz')
      ? `export default JSON.parse(${JSON.stringify(JSON.stringify(contentsOf(path)))})`
      : undefined,
};

function contentsOf(path: string) {
  const scratch = mkdtempSync(join(tmpdir(), 'guildhall-'));
  const file = join(scratch, 'guild.sqlite');
  writeFileSync(file, gunzipSync(readFileSync(path)));
  const db = new DatabaseSync(file);
  try {
    const tables = tablesOf(db).map((name) => {
      const columns = namesIn(db, `select name from pragma_table_info('${name}')`);
      const list = columns.map((column) => `"${column}"`).join();
      const rows = db.prepare(`select ${list} from ${name} order by rowid`).all();
      return { name, columns, rows };
    });
    const uploads = uploadKeysOf(db)
      ? db.prepare(`select key, metadata, hex(bytes) as hex from ${UPLOADS_TABLE}`).all()
      : [];
    const migrations = namesIn(db, 'select name from d1_migrations');
    return { migrations, tables, uploads, ...aroundLoading(db) };
  } finally {
    db.close();
    rmSync(scratch, { recursive: true });
  }
}
