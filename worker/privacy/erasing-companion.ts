import { eq } from 'drizzle-orm';
import { profiles } from '../../drizzle/companion.ts';
import { commit } from '../platform/database/commit.ts';
import { discardImage, leaveToSweep } from '../platform/images/unused-images.ts';
import type { Scope } from '../platform/scope.ts';

/** Deletes a person's photo. It runs after the batch, since R2 cannot be part of one. */
export const discardAvatarOf = (userId: string) => async (scope: Scope) => {
  const isTheirs = eq(profiles.userId, userId);
  const [profile] = await scope.db
    .select({ key: profiles.avatarKey })
    .from(profiles)
    .where(isTheirs);
  if (!profile?.key) return;
  await commit(scope, [scope.db.update(profiles).set({ avatarKey: null }).where(isTheirs)]).catch(
    leaveToSweep(scope, [profile.key]),
  );
  await discardImage(scope, profile.key);
};
