/** Each way in which a program written against the `released` OpenAPI document would fail on `current`. */
export function breaksBetween(released, current) {
  const breaks = [];

  const variantsOf = (schema, document) => {
    if (schema.$ref)
      return variantsOf(document.components.schemas[schema.$ref.split('/').at(-1)], document);
    const choices = schema.anyOf ?? schema.oneOf;
    if (choices) return choices.flatMap((each) => variantsOf(each, document));
    return [schema.type].flat().map((type) => ({ ...schema, type }));
  };

  /** A request may widen and an answer may narrow, so each is compared from its own side. */
  function compare(where, before, after, isRequest) {
    const [earlier, later] = [variantsOf(before, released), variantsOf(after, current)];
    const [needed, offered] = isRequest ? [earlier, later] : [later, earlier];
    for (const variant of needed) {
      const alike = offered.filter(({ type }) => type === variant.type);
      const [field] = Object.keys(variant.properties ?? {});
      const twin = alike.find(({ properties }) => properties?.[field]) ?? alike[0];
      if (!twin) breaks.push(`${where} ${isRequest ? 'refuses' : 'may be'} ${variant.type}`);
      else if (isRequest) compareVariants(where, variant, twin, true);
      else compareVariants(where, twin, variant, false);
    }
  }

  function compareVariants(where, before, after, isRequest) {
    for (const [field, schema] of Object.entries(before.properties ?? {})) {
      if (after.properties?.[field])
        compare(`${where}.${field}`, schema, after.properties[field], isRequest);
      else breaks.push(`${where}.${field} is gone`);
    }
    const [loose, strict] = isRequest ? [before, after] : [after, before];
    for (const field of strict.required ?? [])
      if (!loose.required?.includes(field))
        breaks.push(`${where}.${field} is ${isRequest ? 'now' : 'no longer'} required`);
    for (const value of before.enum ?? [])
      if (after.enum && !after.enum.includes(value)) breaks.push(`${where} has lost ${value}`);
    for (const part of ['items', 'additionalProperties'])
      if (typeof before[part] === 'object' && typeof after[part] === 'object')
        compare(`${where}[]`, before[part], after[part], isRequest);
    if (!isRequest) return;
    for (const limit of ['maxLength', 'maxItems', 'maximum'])
      if (after[limit] < before[limit]) breaks.push(`${where} has a lower ${limit}`);
    for (const limit of ['minLength', 'minItems', 'minimum'])
      if (after[limit] > before[limit]) breaks.push(`${where} has a higher ${limit}`);
  }

  function compareContent(where, before = {}, after = {}, isRequest) {
    for (const [type, { schema }] of Object.entries(before)) {
      if (!after[type]) breaks.push(`${where} is no longer ${type}`);
      else if (schema) compare(where, schema, after[type].schema, isRequest);
    }
  }

  const asObject = (parameters) => ({
    type: 'object',
    properties: Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])),
    required: parameters.filter(({ required }) => required).map(({ name }) => name),
  });

  for (const [path, methods] of Object.entries(released.paths)) {
    for (const [method, before] of Object.entries(methods)) {
      const [name, after] = [`${method.toUpperCase()} ${path}`, current.paths[path]?.[method]];
      if (!after) {
        breaks.push(`${name} is gone`);
        continue;
      }
      for (const role of before['x-roles'] ?? ['the public'])
        if (after['x-roles']?.includes(role) === false) breaks.push(`${name} refuses ${role}`);
      compare(`${name} parameters`, asObject(before.parameters), asObject(after.parameters), true);
      compareContent(`${name} body`, before.requestBody?.content, after.requestBody?.content, true);
      const added = !before.requestBody && after.requestBody?.content['application/json'];
      if (added) compare(`${name} body`, { type: 'object' }, added.schema, true);
      for (const [status, { content }] of Object.entries(before.responses)) {
        if (!after.responses[status]) breaks.push(`${name} ${status} is gone`);
        else compareContent(`${name} ${status}`, content, after.responses[status].content, false);
      }
    }
  }
  return breaks;
}
