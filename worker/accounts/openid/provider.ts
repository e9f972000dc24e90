import * as oauth from 'oauth4webapi';
import * as z from 'zod';
import { isLoopback, type Settings } from '../../platform/settings.ts';
import { SECOND } from '../../platform/time.ts';

const GOOGLE = 'https://accounts.google.com';
const TIMEOUT = 10 * SECOND;

/** Some providers send a flag as text, and Microsoft Entra sends it as a digit too. */
const YES: unknown[] = [true, 'true', '1', 1];

export interface Provider {
  name: string;
  issuer: string;
  clientId: string;
  clientSecret: string;
  redirectUri: string;
}

/** Kept in a cookie, to check that the provider's answer comes back to the browser that began the sign-in. */
export const attemptShape = z.object({
  state: z.string(),
  nonce: z.string(),
  verifier: z.string(),
});
type Attempt = z.infer<typeof attemptShape>;

export interface Claims {
  subject: string;
  email: unknown;
  name: unknown;
  isVerified: boolean;
}

export function providerOf({
  OIDC_ISSUER: issuer,
  OIDC_CLIENT_ID: clientId,
  OIDC_CLIENT_SECRET: clientSecret,
  OIDC_NAME,
  PUBLIC_URL,
}: Settings): Provider | undefined {
  if (!issuer || !clientId || !clientSecret) return undefined;
  const name = OIDC_NAME ?? (issuer === GOOGLE ? 'Google' : 'single sign-on');
  return {
    name,
    issuer,
    clientId,
    clientSecret,
    redirectUri: `${PUBLIC_URL}/api/auth/oidc/callback`,
  };
}

/** Where to send the browser, for the code flow with PKCE. */
export async function beginAttempt(provider: Provider): Promise<{ url: string; attempt: Attempt }> {
  const attempt = {
    state: oauth.generateRandomState(),
    nonce: oauth.generateRandomNonce(),
    verifier: oauth.generateRandomCodeVerifier(),
  };
  const url = new URL((await discover(provider)).authorization_endpoint ?? '');
  const parameters = {
    client_id: provider.clientId,
    redirect_uri: provider.redirectUri,
    response_type: 'code',
    scope: 'openid email profile',
    state: attempt.state,
    nonce: attempt.nonce,
    code_challenge: await oauth.calculatePKCECodeChallenge(attempt.verifier),
    code_challenge_method: 'S256',
  };
  for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, value);
  return { url: url.href, attempt };
}

/** Who the provider says this is. Throws unless its answer belongs to this attempt. */
export async function finishAttempt(
  provider: Provider,
  { state, nonce, verifier }: Attempt,
  callback: URL,
): Promise<Claims> {
  const server = await discover(provider);
  const client = { client_id: provider.clientId };
  const parameters = oauth.validateAuthResponse(server, client, callback, state);
  const response = await oauth.authorizationCodeGrantRequest(
    server,
    client,
    authenticationFor(provider, server),
    parameters,
    provider.redirectUri,
    verifier,
    optionsFor(provider),
  );
  const tokens = await oauth.processAuthorizationCodeResponse(server, client, response, {
    expectedNonce: nonce,
    requireIdToken: true,
  });
  const idToken = oauth.getValidatedIdTokenClaims(tokens);
  if (!idToken) throw new Error('The provider sent no ID token.');

  // A provider may keep the address out of the ID token, and give it only when asked.
  const profile =
    idToken.email !== undefined && verificationsIn(idToken).length > 0
      ? idToken
      : await oauth.processUserInfoResponse(
          server,
          client,
          idToken.sub,
          await oauth.userInfoRequest(server, client, tokens.access_token, optionsFor(provider)),
        );
  const verifications = verificationsIn(profile);
  return {
    subject: idToken.sub,
    email: profile.email,
    name: profile.name,
    isVerified: verifications.length > 0 && verifications.every((flag) => YES.includes(flag)),
  };
}

/** Microsoft Entra sends `xms_edov`, "email domain owner verified", in place of the standard claim. */
const verificationsIn = (claims: Record<string, unknown>): unknown[] =>
  [claims.email_verified, claims.xms_edov].filter((flag) => flag !== undefined);

export const isDeclined = (error: unknown): boolean =>
  error instanceof oauth.AuthorizationResponseError;

async function discover(provider: Provider): Promise<oauth.AuthorizationServer> {
  const issuer = new URL(provider.issuer);
  return oauth.processDiscoveryResponse(
    issuer,
    await oauth.discoveryRequest(issuer, optionsFor(provider)),
  );
}

// Basic is the standard's default. Google's guide has the secret in the body.
function authenticationFor(
  { issuer, clientSecret }: Provider,
  server: oauth.AuthorizationServer,
): oauth.ClientAuth {
  const takesBasic =
    issuer !== GOOGLE &&
    (server.token_endpoint_auth_methods_supported?.includes('client_secret_basic') ?? true);
  return takesBasic ? oauth.ClientSecretBasic(clientSecret) : oauth.ClientSecretPost(clientSecret);
}

const optionsFor = ({ issuer }: Provider) => ({
  signal: AbortSignal.timeout(TIMEOUT),
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- marked so only to stand out
  [oauth.allowInsecureRequests]: isLoopback(issuer),
});
