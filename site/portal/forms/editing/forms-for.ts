import type { InferRequestType } from 'hono/client';
import { createClient, type Api } from '../../../../worker/client.ts';
import { bodySchemaOf, type Schema } from './body-schemas.ts';
import { Editor, type FieldSpec } from './editor.ts';

type BodyOf<Call> = InferRequestType<Call> extends { json?: infer Body } ? Body : never;

type Specs<Body> = { [Name in keyof Body]?: FieldSpec<Body[Name]> };

type NamesIn<Forms> = { [Intent in keyof Forms]: keyof Forms[Intent] }[keyof Forms];

type Editors<Body, Forms> = {
  [Intent in keyof Forms]: Editor<Pick<Body, keyof Forms[Intent] & keyof Body>>;
};

/** If a field is in no form, this type has no editors, and the compiler's error names the field. */
type UnlessAny<Name, Result> = [Name] extends [never] ? Result : { leftOutOfEveryForm: Name };

type Define<Body> = <
  Forms extends Record<string, Specs<Body>>,
  Explained extends keyof Body = never,
>(
  forms: Forms,
  whyLeftOut?: Record<Explained, string>,
) => UnlessAny<Exclude<keyof Body, NamesIn<Forms> | Explained>, Editors<Body, Forms>>;

/**
 * Defines the forms that edit a route's body: each intent, with its fields. A field's kind and limits
 * come from the route's schema. A field that is in no form, and has no reason given, does not compile.
 */
export function formsFor<Route extends { $path: (...args: never[]) => string }>(
  routeIn: (api: Api) => Route,
) {
  const definer = (method: string) => (forms: Record<string, Record<string, FieldSpec>>) => {
    let known: { path: string; schema: Schema } | undefined;
    // The schema is built on first use, so that an isolate's first page does not pay for every form.
    const route = () => {
      const path = known?.path ?? routeIn(createClient('/')).$path();
      return (known ??= { path, schema: bodySchemaOf(path, method) });
    };
    return Object.fromEntries(
      Object.entries(forms).map(([intent, specs]) => [intent, new Editor(intent, specs, route)]),
    );
  };
  return { $patch: definer('$patch'), $put: definer('$put'), $post: definer('$post') } as {
    [Method in keyof Route & ('$patch' | '$put' | '$post')]: Define<BodyOf<Route[Method]>>;
  };
}
