import * as z from 'zod';

/** Whether a text has at most `max` code points. They are counted only if the UTF-16 length does not settle it. */
export const fits = (value: string, max: number): boolean =>
  value.length <= max || (value.length <= 2 * max && Array.from(value).length <= max);

export const clip = (value: string, length: number): string =>
  Array.from(value.slice(0, 2 * length))
    .slice(0, length)
    .join('');

/** At most this long, and ending in an ellipsis if anything was cut. */
export const shorten = (value: string, length: number): string =>
  fits(value, length) ? value : `${clip(value, length - 1)}…`;

const tidy = (value: string) => value.toWellFormed().replace(/\r\n?/g, '\n').trim();

/** The base of every text field. A text that is too long is refused here, before any slower rule sees it. */
export const trimmed = (max: number) =>
  z
    .string()
    .overwrite(tidy)
    .refine((value) => fits(value, max), {
      error: `must be at most ${max.toLocaleString('en')} characters`,
      abort: true,
    });

/** Trimmed, with LF line ends, and measured in code points. */
export const text = (max: number, min = 1) =>
  trimmed(max)
    .refine((value) => min === 0 || /[^\s\p{Cf}]/u.test(value), 'is required')
    .refine((value) => !value.includes('\0'), 'must not contain a null character')
    .meta({ minLength: min, maxLength: max });

/** A text that others are shown inside a sentence, so it cannot start a line of its own. */
export const oneLine = (max: number) =>
  text(max)
    .overwrite((value) =>
      value.replace(/\s+/g, (gap) => (/[\n\v\f\u2028\u2029]/.test(gap) ? ' ' : gap)),
    )
    .meta({ minLength: 1, maxLength: max });

/** Left out it is undefined; blank or null it is null. */
export const optionalText = (max: number) =>
  text(max, 0)
    .transform((value) => value || null)
    .nullish();

export const webLink = text(2000)
  .refine(
    (value) => /^https?:\/\/[^\s\p{C}]+$/iu.test(value) && URL.canParse(value),
    'must be a link that starts with http:// or https://',
  )
  .meta({ format: 'uri', maxLength: 2000 });

/** Corrects a common wrong form of a value before validating it. The typed client still asks for the proper form. */
export const mended = <Schema extends z.ZodType, Also = never>(
  mend: (given: unknown) => unknown,
  schema: Schema,
) => z.preprocess<unknown, Schema, z.input<Schema> | Also>(mend, schema);

/** One of the values, in any letter case. */
export const choice = <const Values extends readonly [string, ...string[]]>(values: Values) =>
  mended<z.ZodEnum<z.util.ToEnum<Values[number]>>, string & {}>(
    (given) =>
      typeof given === 'string'
        ? (values.find(
            (value) => value.toLowerCase() === given.trim().slice(0, 100).toLowerCase(),
          ) ?? given)
        : given,
    z.enum(values),
  );

/** A whole number that may arrive as digits, as in a query string. */
export const digits = (min: number, max: number) =>
  mended<z.ZodInt, string>(
    (given) => (typeof given === 'string' && /^\s*-?\d+\s*$/.test(given) ? Number(given) : given),
    z.int().min(min).max(max),
  );

/** Optional, where a form or a query string says "none" with an empty value. */
export const blankable = <Schema extends z.ZodType>(schema: Schema) =>
  mended<z.ZodOptional<Schema>, null>(
    (given) =>
      given === null || (typeof given === 'string' && given.trim() === '') ? undefined : given,
    schema.optional(),
  ).optional();

/** Blank or null clears it. */
export const clearable = <Schema extends z.ZodType>(schema: Schema) =>
  mended((given) => (given === '' ? null : given), schema.nullable());

export const identifier = text(100);

/** An id that its sender chooses, and that becomes a key of an object. Left out, one is made. */
export const keyField = blankable(
  z
    .string()
    .regex(/^[a-z\d][\w-]{0,63}$/i, 'must be up to 64 letters, digits, hyphens and underscores'),
).transform((key) => key ?? crypto.randomUUID());

/** Refuses an entry whose `field` repeats an earlier one's. */
export const withDistinct = <Field extends string, List extends z.ZodType<Record<Field, string>[]>>(
  field: Field,
  list: List,
) =>
  list.superRefine((entries, context) => {
    entries.forEach((entry, index) => {
      if (entries.findIndex((other) => other[field] === entry[field]) < index)
        context.addIssue({
          code: 'custom',
          path: [index, field],
          message: `repeats “${entry[field]}”`,
        });
    });
  });

/** A time in a response. */
export const instant = z.iso.datetime();

/** Stops a user's text from mentioning anyone in a chat or on GitHub, by putting an invisible space after each @. */
export const withoutMentions = (words: string): string => words.replaceAll('@', '@\u200b');
