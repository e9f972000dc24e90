import { Hono } from 'hono';
import type { Scoped } from '../platform/scope.ts';
import { addressRoutes } from './addresses/changing.ts';
import { confirmationRoutes } from './addresses/confirming.ts';
import { companyChoiceRoutes } from './companies/choices.ts';
import { ownCompanyRoutes, type AskForApproval } from './companies/company-standing.ts';
import { keyRoutes } from './keys/routes.ts';
import { openIdRoutes } from './openid/routes.ts';
import { personEditingRoutes } from './people/editing.ts';
import { invitationRoutes } from './people/invitations.ts';
import { peopleRoutes } from './people/listing.ts';
import { ownNameRoutes } from './people/own-name.ts';
import { preferenceRoutes } from './preferences.ts';
import { securityRoutes } from './security.ts';
import { deviceRoutes } from './sessions/devices.ts';
import { passwordResetRoutes } from './sign-in/password-reset.ts';
import { signInRoutes } from './sign-in/sign-in.ts';
import { signUpRoutes } from './sign-in/sign-up.ts';
import { twoStepResetRoutes } from './two-step/resetting.ts';
import { twoStepSetupRoutes } from './two-step/setting-up.ts';
import { codeRoutes } from './two-step/signing-in.ts';
import type { AccountConsequences } from './user.ts';

export const accountRoutes = (consequences: AccountConsequences, askForApproval: AskForApproval) =>
  new Hono<Scoped>()
    .route('/', signUpRoutes(askForApproval))
    .route('/', ownCompanyRoutes)
    .route('/', confirmationRoutes(consequences))
    .route('/', signInRoutes)
    .route('/', codeRoutes)
    .route('/', passwordResetRoutes)
    .route('/', peopleRoutes)
    .route('/', invitationRoutes(consequences))
    .route('/', companyChoiceRoutes)
    .route('/', personEditingRoutes(consequences))
    .route('/', ownNameRoutes)
    .route('/', addressRoutes)
    .route('/', securityRoutes)
    .route('/', twoStepSetupRoutes)
    .route('/', twoStepResetRoutes)

    .route('/', deviceRoutes)
    .route('/', keyRoutes)
    .route('/', preferenceRoutes)
    .route('/', openIdRoutes);
