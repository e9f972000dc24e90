/** The guild's row holds null for each setting that nobody has chosen, and a new guild has no row. */
export const withDefaults = <Values extends object>(
  defaults: Values,
  stored: { [Name in keyof Values]?: Values[Name] | null } = {},
): Values => ({
  ...defaults,
  ...Object.fromEntries(Object.entries(stored).filter(([, value]) => value !== null)),
});
