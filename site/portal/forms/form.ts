import type { AstroGlobal } from 'astro';
import type { ErrorBody } from '../../../worker/public.ts';
import { ask, type AnyReply } from '../api.ts';
import type { Schema } from './editing/body-schemas.ts';
import type { Conflict } from './editing/conflicts.ts';
import { indexFields, type Fields } from './posted-form.ts';

export type Values = Record<string, string | number | readonly string[] | null | undefined>;

/** Where the API's name for a field would not read well with its words spaced out. */
const FIELD_NAMES: Record<string, string> = {
  acknowledgedNotice: 'The notice',
  endsAt: 'The end',
  expiresAt: 'The last day',
  issueUrl: 'The issue',
  image: 'The image',
  onlineUrl: 'The online link',
  registrationDeadline: 'The deadline',
  scaleMax: 'The highest number',
  scaleMin: 'The lowest number',
  startsAt: 'The start',
  body: 'The message',
  bootcampStudentId: 'The student id',
  checksConfirmed: 'Your word on the checks',
  companyId: 'Company',
  criteria: 'The criteria',
  ids: 'Your selection',
  file: 'The file',
  files: 'The file',
  fileIds: 'The files',
  text: 'The access notes',
  previewUrl: 'The preview',
  stars: 'A number of stars',
  override: 'An override reason',
  partyShare: "The party's share",
  email: 'Email address',
  maxRevisions: 'Revision limit',
  parentQuestId: 'The parent quest',
  repoUrl: 'Repository',
  respondentEmail: 'Email address',
  respondentName: 'Your name',
  unmetCriteria: 'Your request',
  url: 'Link',
  xpReward: 'XP reward',
};

/** Caps the entries that a page draws. It is above every API limit, so the API still refuses a long list. */
const MOST_ENTRIES = 120;

export interface Fault {
  field: string;
  text: string;
}

/** What is in a form's fields, and why the API refused it if it did. */
export class Form {
  refusal: ErrorBody | undefined;
  /** Names for error messages, by field. For fields such as an organiser's questions. */
  names: Record<string, string> = {};
  /** An Editor sets this and the next two. `opened` has fingerprints of the values that the form first showed. */
  editing: { intent: string; opened: string } | undefined;
  conflicts: Conflict[] = [];
  limitsOf: (name: string) => Pick<Schema, 'maxLength' | 'minimum' | 'maximum' | 'enum'> =
    () => ({});
  readonly isPosted: boolean;
  readonly #values: Fields;
  #lastError: ErrorBody | undefined;
  readonly #page: Pick<AstroGlobal, 'response'> | undefined;

  private constructor(values: Fields, page?: Pick<AstroGlobal, 'response'>) {
    // Copy the fields, because a page that is run a second time needs the post unchanged.
    this.#values = new Map(values);
    this.#page = page;
    this.isPosted = page !== undefined;
  }

  /** The form that was posted to this page. On a GET, a form that holds `initial`. */
  static of(page: Pick<AstroGlobal, 'locals' | 'response'>, initial: Values = {}): Form {
    return page.locals.posted ? new Form(page.locals.posted, page) : Form.holding(initial);
  }

  static holding(...values: Values[]): Form {
    const entries = values
      .flatMap((each) => Object.entries(each))
      .flatMap(([name, value]) =>
        [value ?? []].flat().map((each): [string, string] => [name, String(each)]),
      );
    return new Form(indexFields(entries));
  }

  /** Which of a page's forms was posted. A button's own intent comes after its form's. */
  get intent(): string {
    return this.all('intent').at(-1) ?? '';
  }

  /** The entry of `table` for the posted intent. An intent such as `toString` finds nothing. */
  pick<Entry>(table: Record<string, Entry>): Entry | undefined {
    return Object.hasOwn(table, this.intent) ? table[this.intent] : undefined;
  }

  /** This form if it has that intent. Otherwise a fresh form, for the page's other forms. */
  for(intent: string, initial: Values = {}): Form {
    return this.intent === intent ? this : Form.holding(initial);
  }

  text(name: string): string {
    return this.#values.get(name)?.find((value) => typeof value === 'string') ?? '';
  }

  optional(name: string): string | undefined {
    return this.text(name).trim() === '' ? undefined : this.text(name);
  }

  /** A required choice. If it is blank, the API gets undefined and refuses it with its own message. */
  chosen(name: string): string {
    return this.optional(name) ?? (undefined as never);
  }

  all(name: string): string[] {
    return this.#values.get(name)?.filter((value) => typeof value === 'string') ?? [];
  }

  async bytes(name: string): Promise<Uint8Array<ArrayBuffer>> {
    const [file] = this.#values.get(name) ?? [];
    return new Uint8Array(file instanceof Blob ? await file.arrayBuffer() : new ArrayBuffer(0));
  }

  /** Removes the chosen files from the form and returns them. An empty input posts a nameless file, which is dropped. */
  takeFiles(name: string): File[] {
    const values = this.#values.get(name) ?? [];
    this.#values.delete(name);
    return values.filter((value): value is File => value instanceof File && value.name !== '');
  }

  add(name: string, value: string): void {
    this.#values.set(name, [...(this.#values.get(name) ?? []), value]);
  }

  /** For a fault that the page finds itself. `cause` completes a sentence that starts with the field. */
  refuse(field: string, cause: string, status = 400): void {
    const message = `${field} ${cause}`;
    this.refuseWith({ code: 'INVALID', message, issues: [{ path: field, message }] }, status);
  }

  refuseWith(refusal: ErrorBody, status: number): void {
    this.refusal = refusal;
    if (this.#page) this.#page.response.status = status;
  }

  /** Makes a call idempotent. Every post of one rendered form has the same key, so the API applies it once. */
  get once(): { headers: Record<string, string> } {
    return { headers: { 'Idempotency-Key': encodeURIComponent(this.key) } };
  }

  get key(): string {
    return this.optional('key') ?? crypto.randomUUID();
  }

  lines(name: string): string[] {
    return this.all(name)
      .flatMap((value) => value.split('\n'))
      .filter((line) => line.trim());
  }

  has(name: string): boolean {
    return this.#values.has(name);
  }

  isChecked(name: string): boolean {
    return this.has(name);
  }

  /** Text that is not a number is passed on as typed, so that the API refuses it with its own message. */
  number(name: string): number | undefined {
    const typed = this.optional(name);
    return Number.isFinite(Number(typed)) ? Number(typed) : (typed as undefined);
  }

  /** The prefixes of a list's entries, in order: `speakers.0.`. Each has a field called `always`. */
  entries(list: string, always: string): string[] {
    const prefixes: string[] = [];
    while (
      prefixes.length < MOST_ENTRIES &&
      this.#values.has(`${list}.${prefixes.length}.${always}`)
    )
      prefixes.push(`${list}.${prefixes.length}.`);
    return prefixes;
  }

  /** Every text value, for a page that must keep entries whose fields it cannot draw. */
  get everything(): [name: string, value: string][] {
    return [...this.#values.keys()].flatMap((name) =>
      this.all(name).map((value): [string, string] => [name, value]),
    );
  }

  /** Makes the form's API call. A refusal is kept for the page to show, and becomes its status. */
  async send<Reply extends AnyReply>(calling: Promise<Reply>) {
    const { status, data, error } = await ask(calling);
    // A later call's outcome replaces an earlier one's, but not a fault that the page found.
    if (this.refusal && this.refusal !== this.#lastError) return data;
    this.refusal = this.#lastError = error;
    if (this.#page) this.#page.response.status = error ? status : 200;
    return data;
  }

  get faults(): Fault[] {
    return (this.refusal?.issues ?? []).map(({ path, message }) => {
      const named = this.names[path];
      const { field, subject } = named ? { field: path, subject: named } : fieldAt(path);
      return {
        field,
        text:
          path && message.startsWith(`${path} `)
            ? `${subject}${message.slice(path.length)}.`
            : message,
      };
    });
  }

  faultIn(name: string): string | undefined {
    return this.faults.find(({ field }) => field === name)?.text;
  }
}

export const spacedOut = (name: string) =>
  name
    .replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)
    .replace(/^./, (letter) => letter.toUpperCase());

/** `questions.2.choices.0` is in the field `questions.2.choices`, as "Question 3: Choices: entry 1". */
function fieldAt(path: string): { field: string; subject: string } {
  const [, field = '', entry] = /^(.*?)(?:\.(\d+))?$/s.exec(path) ?? [];
  const [, list, row] = /^(\w+)s\.(\d+)\./.exec(field) ?? [];
  const name = field.split('.').at(-1) ?? '';
  const subject = [
    list && `${spacedOut(list)} ${Number(row) + 1}`,
    FIELD_NAMES[name] ?? spacedOut(name),
    entry && `entry ${Number(entry) + 1}`,
  ];
  return { field, subject: subject.filter(Boolean).join(': ') };
}

/** The values of a list's entries, under the names that the API's faults have: `speakers.0.name`. */
export const valuesOfList = (list: string, entries: object[]): Values =>
  Object.fromEntries(
    entries.flatMap((entry, index) =>
      Object.entries(entry).map(([name, value]) => [`${list}.${index}.${name}`, value]),
    ),
  );

/** A checkbox's value. */
export const ticked = (isOn: boolean | undefined): string | undefined =>
  isOn ? 'true' : undefined;
