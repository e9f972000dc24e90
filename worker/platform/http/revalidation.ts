const withoutWeakness = (tag: string) => tag.trim().replace(/^W\//, '');

/** Whether the client's cached copy has this ETag, so that a 304 will do. */
export const isStillFresh = ({ headers }: Request, etag: string): boolean =>
  (headers.get('If-None-Match') ?? '')
    .split(',')
    .map(withoutWeakness)
    .includes(withoutWeakness(etag));
