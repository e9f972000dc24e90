/** This page's address with some of its query changed; null removes a parameter. */
export function withQuery(url: URL, changes: Record<string, string | null>): string {
  const query = new URLSearchParams(url.search);
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) query.delete(name);
    else query.set(name, value);
  }
  return query.size > 0 ? `${url.pathname}?${query.toString()}` : url.pathname;
}

/** The named parameters of a page's query, to pass on to the API. */
export const queryOf = <Name extends string>(url: URL, ...names: Name[]) =>
  Object.fromEntries(names.map((name) => [name, url.searchParams.get(name) ?? ''])) as Record<
    Name,
    string
  >;

/** Escapes a path parameter. The typed client inserts it as it is, so a blank or dots would reach another route. */
export const asParameter = (value = ''): string =>
  /^\.*$/.test(value) ? '-' : encodeURIComponent(value);

/** A link to another step of signing in or up, which keeps `?next=`. */
export function withNext(url: URL, path: string): string {
  const next = url.searchParams.get('next');
  return next ? `${path}?${new URLSearchParams({ next }).toString()}` : path;
}

/** An email address may contain `?` or `%`, which must be escaped in a link. */
export const mailLinkTo = (address: string): string =>
  `mailto:${encodeURIComponent(address).replace('%40', '@')}`;
