/** A cache that makes each key's value once, and empties itself when it holds `most` values. */
export function boundedCache<Value>(most: number): (key: string, make: () => Value) => Value {
  const known = new Map<string, Value>();
  return (key, make) => {
    const value = known.get(key) ?? make();
    if (known.size >= most) known.clear();
    known.set(key, value);
    return value;
  };
}
