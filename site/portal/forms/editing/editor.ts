import type { AstroGlobal } from 'astro';
import type { AnyReply, DataOf } from '../../api.ts';
import { uploadChosen } from '../attachments.ts';
import { Form } from '../form.ts';
import { mainVariantOf, schemaAt, type Schema } from './body-schemas.ts';
import { CHANGED_MEANWHILE, conflictOf, type Conflict } from './conflicts.ts';
import { inputsOf, kindOf, type Extras, type FieldKind } from './field-kinds.ts';
import { fingerprintOf, isSame, merge, mergeSets } from './merge.ts';

/** A field's label, or its label with overrides of the kind that its schema implies. */
export type FieldSpec<Value = unknown> = string | ({ label: string } & Partial<FieldKind<Value>>);

/** A record's values, under the names that the route's body has for them. */
export type Stored<Body> = {
  [Name in keyof Required<Body>]: Body[Name] | null | undefined;
} & Extras;

interface Saving<Body, Reply> {
  /** The record's id. Leave it out for a record that belongs to the viewer, such as their profile. */
  id?: string;
  /** The record as it is now. Read it with `posted.send`, so that a refusal is shown. */
  read: () => Promise<Stored<Body> | undefined>;
  /** `changes` is what this person changed, for a PATCH. `whole` has everyone's changes, for a PUT. */
  send: (changes: Partial<Body>, whole: Body) => Promise<Reply>;
  /** Sends even if nothing has changed. */
  always?: boolean;
}

type Field = [name: string, kind: FieldKind & { label: string }];

const TRIES = 4;

const GONE = { code: 'NOT_FOUND', message: 'Nothing was saved: what this form edits is gone.' };

/** A form that edits a record. It sends only what its user changed, and asks before overwriting another's change. */
export class Editor<Body> {
  readonly #route: () => { path: string; schema: Schema };
  readonly #specs: Record<string, FieldSpec>;
  readonly intent: string;
  #knownFields: Field[] | undefined;

  constructor(
    intent: string,
    specs: Record<string, FieldSpec>,
    route: () => { path: string; schema: Schema },
  ) {
    this.intent = intent;
    this.#specs = specs;
    this.#route = route;
  }

  /** The form to draw, for `<PostForm edits>`: as it was posted, or else holding the record. */
  show(
    posted: Form,
    stored: Stored<Body> | undefined,
    isPosted = posted.intent === this.intent,
  ): Form {
    const saved = this.holding(stored);
    const form = isPosted ? posted : saved;
    form.editing = {
      intent: this.intent,
      opened: form.optional('opened') ?? this.#fingerprints(saved),
    };
    return this.limit(form);
  }

  holding(stored: Partial<Stored<Body>> = {}): Form {
    const values: Record<string, unknown> = stored;
    const inputs = this.#fields.map(([name, kind]) => inputsOf(kind, values[name], name, stored));
    return this.limit(Form.holding(...inputs, { currency: stored.currency }));
  }

  /** Gives a form's fields the limits of the route's schema. */
  limit(form: Form): Form {
    form.limitsOf = (name) => mainVariantOf(schemaAt(this.#route().schema, name));
    return form;
  }

  /** The whole request body, for creating a record. Undefined if the form is refused. */
  bodyOf(posted: Form): Body | undefined {
    const drawn = this.#fields.filter(([name, kind]) => kind.isDrawn(posted, name));
    const body = Object.fromEntries(drawn.map(([name, kind]) => [name, kind.read(posted, name)]));
    return posted.refusal ? undefined : (body as Body);
  }

  /** Returns the API's response, `{}` if nothing had changed, or undefined if the form was refused. */
  async save<Reply extends AnyReply>(
    { locals }: Pick<AstroGlobal, 'locals'>,
    posted: Form,
    { id, read, send, always }: Saving<Body, Reply>,
  ): Promise<Partial<DataOf<Reply>> | undefined> {
    const sender = locals.formMark;
    const record = `${this.#route().path} ${id ?? sender ?? ''}`;
    const post = JSON.stringify([sender, posted.everything]);

    for (let tries = 1; ; tries++) {
      const [turn, stored] = await Promise.all([
        locals.turnAt(record, post),
        read(),
        uploadChosen(locals.api, posted),
      ]);
      const mine = this.bodyOf(this.limit(posted));
      if (mine && !stored) posted.refuseWith(GONE, 404);
      if (!mine || !stored) return undefined;
      const { changes, whole, conflicts } = this.#merge(posted, mine, stored);
      posted.conflicts = conflicts;
      // The second post of a double click is no conflict, though the API may have tidied the first's values.
      if (!turn.isRepeat && conflicts.some(({ choice }) => !choice)) {
        posted.refuseWith(CHANGED_MEANWHILE, 409);
        return undefined;
      }
      if (Object.keys(changes).length === 0 && !always) return {};
      const answer = await turn.take(() => posted.send(send(changes, whole)));
      if (!turn.wasLost || tries === TRIES) return answer;
      posted.refusal = undefined;
    }
  }

  #merge(posted: Form, mine: Partial<Record<string, unknown>>, stored: Stored<Body>) {
    const current = this.holding(stored);
    // A post with no `opened` field is compared with the record as it is now.
    const shown = fingerprintsIn(posted.optional('opened') ?? this.#fingerprints(current));
    const conflicts: Conflict[] = [];
    const changes: Record<string, unknown> = {};
    const whole: Record<string, unknown> = {};
    for (const [name, kind] of this.#fields) {
      const theirs = kind.read(current, name);
      if (!(name in mine)) whole[name] = theirs;
      else if (kind.isSet)
        whole[name] = mergeSets(mine[name] as unknown[], theirs as unknown[], shown[name]);
      else
        whole[name] = merge({ path: name, mine: mine[name], theirs }, shown[name], (clash) => {
          const conflict = conflictOf(clash, kind, posted);
          conflicts.push(conflict);
          return conflict.choice === 'mine' ? clash.mine : clash.theirs;
        });
      // JSON has no undefined. Null clears the field, or is refused in the API's words.
      if (!isSame(whole[name], theirs, kind.isSet)) changes[name] = whole[name] ?? null;
    }
    return { changes: changes as Partial<Body>, whole: whole as Body, conflicts };
  }

  #fingerprints(form: Form): string {
    const each = this.#fields.map(([name, kind]) => [
      name,
      fingerprintOf(kind.read(form, name), kind.isSet),
    ]);
    return JSON.stringify(Object.fromEntries(each));
  }

  get #fields(): Field[] {
    return (this.#knownFields ??= Object.entries(this.#specs).map(([name, spec]) => [
      name,
      {
        ...kindOf(schemaAt(this.#route().schema, name)),
        ...(typeof spec === 'string' ? { label: spec } : spec),
      },
    ]));
  }
}

/** Reads the `opened` field. One with more brackets than any form has is ignored: it could overflow the stack. */
function fingerprintsIn(shown: string): Partial<Record<string, unknown>> {
  try {
    return shown.split(/[[{]/).length > 400 ? {} : { ...(JSON.parse(shown) as object) };
  } catch {
    return {};
  }
}
