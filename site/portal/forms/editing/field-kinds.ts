import type { AttachedFile } from '../../../../worker/public.ts';
import { amountIn, currencyIn, typedAmount } from '../../money.ts';
import { fileIdsIn, fileValues } from '../attachments.ts';
import { ticked, type Form, type Values } from '../form.ts';
import { mainVariantOf, schemaAt, takesNull, type Schema } from './body-schemas.ts';

/** Other values of the record that some kinds of field need. */
export interface Extras {
  currency?: string | null;
  files?: Pick<AttachedFile, 'id' | 'name'>[];
  /** The ids that a group of checkboxes offers. */
  listed?: string[];
}

/** How a form holds one field of a request's body. */
export interface FieldKind<Value = unknown> {
  /** The inputs that show a stored value. */
  show(value: NonNullable<Value>, name: string, extras: Extras): Values;
  /** What the inputs hold, as the API takes it. */
  read(form: Form, name: string): Value;
  /** False for a field that the page left out, which is then not changed. */
  isDrawn(form: Form, name: string): boolean;
  /** The order does not matter, so two people's additions and removals can all be kept. */
  isSet?: boolean;
  /** What a conflict calls each of a field's choices. */
  labels?: Record<string, string>;
  /** The text that a conflict shows for a value such as an amount, which cannot be shown as it is stored. */
  words?(value: NonNullable<Value>, form: Form): string;
  /** Like `words`, for one part of an object. */
  wordsOfPart?(part: unknown, form: Form): string;
}

/** Chooses a field's kind from its schema. */
export function kindOf(schema: Schema): FieldKind {
  const { type, enum: choices, properties } = mainVariantOf(schema);
  if (type === 'boolean') return tick;
  if (type === 'array') return mainVariantOf(schemaAt(schema, '0')).enum ? ticks : lines;
  if (type === 'object') return group(schema, Object.keys(properties ?? {}));
  const isText = type === 'string';
  const blank = takesNull(schema) ? null : isText && !choices ? '' : undefined;
  return {
    show: (value, name) => ({ [name]: value as string | number }),
    read: (form, name) => (isText ? form.optional(name) : form.number(name)) ?? blank,
    isDrawn: (form, name) => form.has(name),
  };
}

// An unticked box posts nothing, so a post cannot show whether the page had the box. Assume that it did.
const always = () => true;

const tick: FieldKind<boolean> = {
  show: (isOn, name) => ({ [name]: ticked(isOn) }),
  read: (form, name) => form.isChecked(name),
  isDrawn: always,
};

const ticks: FieldKind<string[]> = {
  show: (values, name) => ({ [name]: values }),
  read: (form, name) => form.all(name),
  isDrawn: always,
  isSet: true,
};

const lines: FieldKind<string[]> = {
  show: (entries, name) => ({
    [name]: entries.map((entry) => entry.replaceAll('\n', ' ')).join('\n'),
  }),
  read: (form, name) => form.lines(name),
  isDrawn: (form, name) => form.has(name),
};

/** An object, whose parts have inputs such as `address.city`. */
function group(schema: Schema, keys: string[]): FieldKind<Record<string, unknown>> {
  const kindAt = (key: string) => kindOf(schemaAt(schema, key));
  return {
    show: (parts, name, extras) =>
      Object.fromEntries(
        Object.entries(parts).flatMap(([key, value]) =>
          Object.entries(inputsOf(kindAt(key), value, `${name}.${key}`, extras)),
        ),
      ),
    read: (form, name) =>
      Object.fromEntries(keys.map((key) => [key, kindAt(key).read(form, `${name}.${key}`)])),
    isDrawn: always,
  };
}

export const inputsOf = (kind: FieldKind, value: unknown, name: string, extras: Extras): Values =>
  value === null || value === undefined ? {} : kind.show(value, name, extras);

// A schema cannot show that a field is one of the kinds below, so a form's definition names them.

export const withCommas = {
  show: (entries: readonly string[] | string, name: string) => ({
    [name]: [entries].flat().join(', '),
  }),
  read: (form: Form, name: string) =>
    form
      .text(name)
      .split(',')
      .filter((entry) => entry.trim()),
};

/** Typed in the currency's main unit, and sent in its smallest. */
export const amount = {
  show: (value: number, name: string, { currency }: Extras) => ({
    [name]: typedAmount(value, currency ?? ''),
  }),
  read: (form: Form, name: string) => amountIn(form, name, currencyIn(form)) ?? null,
  words: (value: number, form: Form) =>
    `${typedAmount(value, currencyIn(form) ?? '') ?? ''} ${form.text('currency')}`,
};

/** What a FilesField holds. */
export const attachments = {
  show: (_ids: string[], _name: string, { files = [] }: Extras) => fileValues(files),
  read: fileIdsIn,
  isDrawn: always,
  isSet: true,
};

/** A list of entries that each have several inputs, such as `speakers.0.name`. */
export const rows = { isDrawn: always };
