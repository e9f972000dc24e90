import * as z from 'zod';
import { runTool } from '../tools.ts';

const answerShape = z.tuple([z.object({ results: z.array(z.object({ name: z.string() })) })]);

/** Wrangler's commands for the database that `flags` name, such as `--remote --env production`. */
export function wranglerD1(flags: string[], cwd: string) {
  const run = (command: string[], { show = false } = {}) =>
    runTool('wrangler', ['d1', ...command, ...flags], { cwd, show });
  return {
    /** With `show` in a terminal, wrangler asks for confirmation, and exits 0 whatever the answer. */
    migrate: (options?: { show: boolean }) => run(['migrations', 'apply', 'DB'], options),
    /** Runs the file as one transaction. */
    runFile: (file: string) => run(['execute', 'DB', '--yes', '--file', file]),
    namesIn(sql: string): string[] {
      const output = run(['execute', 'DB', '--json', '--command', sql]);
      const json = output.slice(output.search(/^\[$/m), output.search(/^\]$/m) + 1);
      return answerShape.parse(JSON.parse(json))[0].results.map(({ name }) => name);
    },
  };
}
