// Remote D1 splits a migration into statements with its own parser, not SQLite's. This file finds
// the SQL that the parser is known to misread, and SQL that resembles it.

/** A quoted string or name, a comment, or a word. */
const TOKEN = /'[^']*'|"[^"]*"|`[^`]*`|--[^\n]*|\/\*[^]*?(?:\*\/|$)|\w+/g;

const BREAKPOINT = '--> statement-breakpoint';
const NOT_PLAIN = /[^\w .,:()=+%?!/-]|--|\b(?:begin|case|end)\b/gi;

/** What remote D1 may misread in a migration, each as `line N: why`. */
export function faultsInMigration(sql: string): string[] {
  const lineAt = (index: number) => `line ${sql.slice(0, index).split('\n').length}`;
  if (sql.includes('\r')) return [`${lineAt(sql.indexOf('\r'))}: end lines with LF, not CRLF`];

  const faults: string[] = [];
  let [previous, isInTrigger] = ['', false];
  for (const { 0: token, index } of sql.matchAll(TOKEN)) {
    const word = token.toUpperCase();
    if (word === 'TRIGGER' && previous === 'CREATE') isInTrigger = true;
    const fault = faultInComment(token) ?? (isInTrigger ? faultInTrigger(token) : undefined);
    if (fault) faults.push(`${lineAt(index)}: ${fault}`);
    if (word === 'END') isInTrigger = false;
    previous = word;
  }
  return faults;
}

function faultInComment(token: string): string | undefined {
  if (token.startsWith('/*')) return 'write comments with --';
  if (!token.startsWith('--') || token === BREAKPOINT) return undefined;
  const found = token.slice(2).match(NOT_PLAIN);
  return found ? `reword the comment without ${[...new Set(found)].join(' ')}` : undefined;
}

function faultInTrigger(token: string): string | undefined {
  const word = token.toUpperCase();
  if (word === 'CASE') return 'use iif() in a trigger, since the END of a CASE closes it';
  const isMiscased = ['BEGIN', 'END'].includes(word) && token !== word;
  return isMiscased ? `write ${word} in upper case` : undefined;
}
