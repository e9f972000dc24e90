import { inBackground } from '../background/jobs.ts';
import { DEFAULT_BRANDING, readBranding, type Branding } from './branding.ts';
import type { Statement } from '../database/commit.ts';
import type { Scope } from '../scope.ts';
import { SECOND } from '../time.ts';

// Some pages make no trip to D1 for a stranger, so each isolate keeps a copy of the branding for them.

const FRESH_FOR = 5 * SECOND;

let copy: Branding | undefined;
let checkedAt = 0;
let changes = 0;

/** Reads the branding, and keeps it unless this isolate has changed it meanwhile. */
export async function refreshBranding(
  scope: Scope,
  reading = readBranding(scope),
): Promise<Branding> {
  const changesBefore = changes;
  checkedAt = Date.now();
  const branding = await reading;
  if (changes === changesBefore) copy = branding;
  return branding;
}

/** Commits writes to the guild's row and refreshes this isolate's copy. Other isolates see the change within seconds. */
export async function saveBranding(scope: Scope, writes: Statement[]): Promise<Branding> {
  const branding = await readBranding(scope, writes);
  changes += 1;
  return (copy = branding);
}

/**
 * The branding for a page, from `reading` if the page is reading it anyway. It never throws, since the
 * page that says the database is down needs it too.
 */
export async function brandingForPage(
  scope: Scope,
  executionCtx: Parameters<typeof inBackground>[0]['executionCtx'],
  reading?: Promise<Branding>,
): Promise<Branding> {
  if (reading || !copy)
    return refreshBranding(scope, reading).catch(() => copy ?? DEFAULT_BRANDING);
  if (Date.now() - checkedAt > FRESH_FOR)
    inBackground({ env: scope, executionCtx }, [refreshBranding]);
  return copy;
}
