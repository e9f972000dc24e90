import { join } from 'node:path';
import ts from 'typescript';
import { ROOT, UsageError } from './tools.ts';

const PROBE = join(ROOT, 'worker', 'probe.ts');

/** Names that the spelled-out type may use. Any other is written in full. */
export const STATUS_IMPORT =
  "import type { ContentfulStatusCode, StatusCode } from 'hono/utils/http-status';";

const SOURCE = `${STATUS_IMPORT}
import type { ExtractSchema } from 'hono/types';
import type { App } from './app.ts';
type Plain<T> = T extends object ? { -readonly [Key in keyof T]: Plain<T[Key]> } : T;
export type Schema = Plain<ExtractSchema<App>>;`;

/** The API's routes as one type, spelled out, so that a client needs Hono's types and none of ours. */
export function spellOutSchema(): string {
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), (path) =>
    ts.sys.readFile(path),
  ) as { config: object };
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const host = ts.createCompilerHost(options);
  const read = host.readFile.bind(host);
  host.readFile = (path) => (path === PROBE ? SOURCE : read(path));
  const program = ts.createProgram(
    [PROBE, join(ROOT, 'worker', 'platform', 'node-globals.d.ts')],
    options,
    host,
  );
  const checker = program.getTypeChecker();
  const alias = program.getSourceFile(PROBE)?.statements.at(-1);
  if (!alias || !ts.isTypeAliasDeclaration(alias)) throw new UsageError('The API has no schema.');
  const flags: ts.TypeFormatFlags =
    ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.InTypeAlias;
  return checker
    .getPropertiesOfType(checker.getTypeAtLocation(alias.name))
    .map(
      (route) =>
        `  '${route.name}': ${checker.typeToString(checker.getTypeOfSymbol(route), alias, flags)};`,
    )
    .join('\n');
}
