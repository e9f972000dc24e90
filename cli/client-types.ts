import { join } from 'node:path';
import ts from 'typescript';
import { ROOT, UsageError } from './tools.ts';

const PROBE = join(ROOT, 'worker', 'probe.ts');

const SOURCE = `import type { ExtractSchema } from 'hono/types';
import type { App } from './app.ts';
type Plain<T> = T extends string | number ? T : T extends object ? { -readonly [Key in keyof T]: Plain<T[Key]> } : T;
export type Schema = Plain<ExtractSchema<App>>;`;

/** Writes out the API's routes as one type, `Schema`, so that a client needs only Hono's types. */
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
  const spelled = (type: ts.Type) => checker.typeToString(type, undefined, flags);
  const routes = checker
    .getPropertiesOfType(checker.getTypeAtLocation(alias.name))
    .map((route) => `  '${route.name}': ${spelled(checker.getTypeOfSymbol(route))};`);
  // The compiler prints a named union by its name, so each one that a route uses is declared too.
  const words = new Set(routes.join().match(/(?<![\w"'])[A-Z]\w+/g));
  const vocabulary = program
    .getSourceFiles()
    .filter((file) => !program.isSourceFileFromExternalLibrary(file))
    .flatMap((file) => file.statements.filter(ts.isTypeAliasDeclaration))
    .filter(({ name }) => words.has(name.text));
  return [
    "import type { ContentfulStatusCode, StatusCode } from 'hono/utils/http-status';",
    ...vocabulary.map(
      ({ name }) => `type ${name.text} = ${spelled(checker.getTypeAtLocation(name))};`,
    ),
    `type Schema = {\n${routes.join('\n')}\n};`,
  ].join('\n');
}
