import { readFileSync } from 'node:fs';
import { expect, test } from '@playwright/test';
import { faultsInMigration } from '../../cli/database/migration-faults.ts';
import { knownMigrations, sqlOfMigration } from '../../cli/database/migrations.ts';
import { differencesInTriggers } from '../../cli/database/triggers.ts';

const trigger = (begin, body, end) =>
  `CREATE TRIGGER t AFTER INSERT ON a ${begin}\n  ${body};\n${end};`;

test('no migration holds what remote D1 misreads', () => {
  for (const name of knownMigrations())
    expect(faultsInMigration(sqlOfMigration(name)), name).toEqual([]);
});

test('the check names each thing that a statement splitter trips on, and its line', () => {
  for (const [sql, fault] of [
    ["SELECT 1;\n-- the quest's id", "line 2: reword the comment without '"],
    ['SELECT 1; -- "one"; `two` [three]', 'line 1: reword the comment without " ; ` [ ]'],
    ['-- from BEGIN to end', 'line 1: reword the comment without BEGIN end'],
    ['-- a /* b -- $$ \\', 'line 1: reword the comment without * -- $ \\'],
    ['SELECT 1 /* one */;', 'line 1: write comments with --'],
    [trigger('begin', 'SELECT 1', 'END'), 'line 1: write BEGIN in upper case'],
    [trigger('BEGIN', 'SELECT 1', 'End'), 'line 3: write END in upper case'],
    [
      trigger('BEGIN', 'SELECT case WHEN 1 THEN 2 END', 'END'),
      'line 2: use iif() in a trigger, since the END of a CASE closes it',
    ],
    ['SELECT 1;\nSELECT 2;\r\n', 'line 2: end lines with LF, not CRLF'],
  ])
    expect(faultsInMigration(sql), sql).toEqual([fault]);
});

test('the check lets be what is quoted, a plain comment, and a CASE outside a trigger', () => {
  const sql = [
    '-- Sessions stop (all of them) when users.active = 0, for good.',
    trigger('BEGIN', `SELECT 'it''s -- "case"; /* end', \`begin\``, 'END'),
    '--> statement-breakpoint',
    'DROP TRIGGER t;--> statement-breakpoint',
    'UPDATE a SET b = case when c then 1 end;',
  ].join('\n');
  expect(faultsInMigration(sql)).toEqual([]);
});

test('the list of triggers is held to the migrations', () => {
  const listing = readFileSync('drizzle/triggers.sql', 'utf8');
  expect(differencesInTriggers(listing)).toEqual([]);
  const spoilt = listing
    .replace('TRIGGER users_end_keys', 'TRIGGER users_lose_keys')
    .replace('ledger_overdrawn', 'overdrawn');
  expect(differencesInTriggers(spoilt).sort()).toEqual([
    'ledger_keeps_balances differs',
    'users_end_keys is missing',
    'users_lose_keys is in no migration',
  ]);
});
