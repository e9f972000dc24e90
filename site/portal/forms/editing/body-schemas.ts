import * as z from 'zod';
import { app } from '../../../../worker/app.ts';
import { operationsOf } from '../../../../worker/platform/http/openapi.ts';

export type Schema = z.core.JSONSchema.JSONSchema;

/** The schema that validates a route's body, as JSON Schema. `method` is the typed client's: `$patch`. */
export function bodySchemaOf(path: string, method: string): Schema {
  const { body } =
    operationsOf(app.routes).find(
      (each) =>
        `$${each.method.toLowerCase()}` === method && each.path.replace(/\{[^/]*\}/g, '') === path,
    ) ?? {};
  if (!body) throw new Error(`${method} ${path} takes no JSON body, so it can have no form.`);
  return z.toJSONSchema(body, { io: 'input' });
}

const isSchema = (part: unknown): part is Schema => part instanceof Object && !Array.isArray(part);

const variantsOf = (schema: Schema): Schema[] =>
  schema.anyOf?.flatMap(variantsOf) ?? [schema.type].flat().map((type) => ({ ...schema, type }));

export const takesNull = (schema: Schema): boolean =>
  variantsOf(schema).some(({ type }) => type === 'null');

/** What a field is when it is not null. If it may be text or a number, a form sends text. */
export function mainVariantOf(schema: Schema): Schema {
  const variants = variantsOf(schema).filter(({ type }) => type !== 'null');
  return variants.find(({ type }) => type === 'string') ?? variants[0] ?? {};
}

/** The schema of the field that a form names `speakers.0.bio`. */
export const schemaAt = (body: Schema, name: string): Schema =>
  name.split('.').reduce((schema, key) => {
    const { properties, items, additionalProperties } = mainVariantOf(schema);
    return [properties?.[key], items, additionalProperties].find(isSchema) ?? {};
  }, body);
