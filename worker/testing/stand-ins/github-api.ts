import { generateKeyPairSync } from 'node:crypto';
import { importSPKI, jwtVerify } from 'jose';
import { vi } from 'vitest';
import { get, ok, post } from '../api.ts';
import { newRepository, SECRET } from './github-events.ts';

const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });

export const APP_SECRET = 'the secret of the App alone';

export const withApp = {
  settings: {
    GITHUB_APP_ID: '7',
    GITHUB_APP_PRIVATE_KEY: privateKey
      .export({ type: 'pkcs1', format: 'pem' })
      .replaceAll('\n', '\\n'),
    GITHUB_APP_WEBHOOK_SECRET: APP_SECRET,
    GITHUB_APP_CLIENT_ID: 'client',
    GITHUB_APP_CLIENT_SECRET: 'client secret',
    GITHUB_WEBHOOK_SECRET: SECRET,
  },
};

/** Stands in for GitHub's API. What it answers of a repository follows from the events that it is told `happened`. */
export function standInForGitHub() {
  const github = { repositories: [], requests: [], trouble: undefined, accounts: {} };
  let comments = 0;

  github.host = (more) => {
    const repo = Object.assign(newRepository(), {
      isPrivate: true,
      isInstalled: true,
      admins: [],
      required: [],
      issues: {},
      comments: [],
      pulls: {},
      objects: {},
      ...more,
    });
    repo.happened = (...events) => {
      for (const [kind, payload] of events) {
        const object = payload[kind] ?? payload;
        if (kind === 'pull_request') repo.pulls[object.number] = object;
        else
          (repo.objects[kind] ??= new Map()).set(
            `${object.head_sha ?? object.sha} ${object.id}`,
            object,
          );
      }
    };
    github.repositories.push(repo);
    return repo;
  };

  async function answer(request) {
    const { pathname: path, searchParams: query } = new URL(request.url);
    const token = request.headers.get('Authorization')?.split(' ')[1] ?? '';
    const body = request.method === 'GET' ? {} : JSON.parse((await request.text()) || '{}');
    github.requests.push(`${request.method} ${path}`);
    const trouble = github.trouble?.(path, request.method);
    if (trouble) return trouble;
    const paged = (all, field) => {
      const [size, page] = [
        Math.min(100, query.get('per_page') ?? 30),
        Number(query.get('page') ?? 1),
      ];
      const some = all.slice((page - 1) * size, page * size);
      return Response.json(field ? { total_count: all.length, [field]: some } : some, {
        headers: page * size < all.length ? { Link: `<${request.url}>; rel="next"` } : {},
      });
    };

    if (path === '/login/oauth/access_token')
      return body.code in github.accounts
        ? { access_token: `user:${body.code}` }
        : { error: 'bad_verification_code' };
    if (path === '/user') return { id: github.accounts[token.slice(5)], login: token.slice(5) };
    if (path === '/app-manifests/fresh/conversions')
      return { id: 8, pem: 'a\nkey\n', client_id: 'c', client_secret: 's', webhook_secret: 'w' };
    if (/^\/app(\/|$)|\/installation$/.test(path))
      await jwtVerify(
        token,
        await importSPKI(publicKey.export({ type: 'spki', format: 'pem' }), 'RS256'),
      );
    if (path === '/app') return { html_url: 'https://github.com/apps/the-guild' };
    const [, installation] = /^\/app\/installations\/(\d+)\/access_tokens$/.exec(path) ?? [];
    if (installation)
      return (
        github.repositories.some(
          ({ id, isInstalled }) => id === Number(installation) && isInstalled,
        ) && { token: `installation:${installation}` }
      );

    const [, id, name, rest] =
      /^\/(?:repositories\/(\d+)|repos\/([^/]+\/[^/]+))(.*)$/.exec(path) ?? [];
    const isIt = (each) => each.toLowerCase() === name?.toLowerCase();
    const repo =
      github.repositories.find((each) => each.id === Number(id) || isIt(each.name)) ??
      github.repositories.find(({ formerNames }) => formerNames.some(isIt));
    if (
      !repo?.isInstalled ||
      (token.startsWith('installation:') && token !== `installation:${repo.id}`)
    )
      return undefined;
    const [, kind, key, part] = rest.split('/');
    const on = (type, sha) =>
      [...(repo.objects[type]?.values() ?? [])].filter(
        (each) => (each.head_sha ?? each.sha) === sha,
      );
    if (!kind) return { id: repo.id, full_name: repo.name, private: repo.isPrivate };
    if (kind === 'installation') return { id: repo.id };
    if (kind === 'collaborators')
      return { permission: repo.admins.includes(key) ? 'admin' : 'write' };
    if (kind === 'pulls') return repo.pulls[key];
    if (part === 'check-runs') return paged(on('check_run', key), 'check_runs');
    if (part === 'status') return paged(on('status', key), 'statuses');
    if (kind === 'actions')
      return paged(on('workflow_run', query.get('head_sha')), 'workflow_runs');
    if (kind === 'branches')
      return { protection: { required_status_checks: { contexts: repo.required.slice(0, 1) } } };
    if (kind === 'rules')
      return paged([
        { type: 'deletion' },
        {
          parameters: {
            required_status_checks: repo.required.slice(1).map((context) => ({ context })),
          },
        },
      ]);
    if (key === 'comments') {
      const index = repo.comments.findIndex((each) => each.id === Number(part));
      if (index === -1) return undefined;
      if (request.method === 'PATCH') return Object.assign(repo.comments[index], body);
      repo.comments.splice(index, 1);
      return new Response(null, { status: 204 });
    }
    if (part !== 'comments') return repo.issues[key];
    if (request.method === 'GET') return paged(repo.comments.filter(({ pull }) => pull === key));
    repo.comments.push({ id: comments++, pull: key, ...body });
    return github.trouble?.('posted') ?? repo.comments.at(-1);
  }

  vi.spyOn(globalThis, 'fetch').mockImplementation(async (url, init) => {
    const result = await answer(new Request(url, init));
    if (result instanceof Response) return result;
    return result
      ? Response.json(result)
      : Response.json({ message: 'Not Found' }, { status: 404 });
  });
  return github;
}

/** Goes through signing in at GitHub as `login`, and answers with the outcome. */
export async function proveAs(as, login, repository) {
  const { url } = await ok(post('/github/proofs', as, { repository }, withApp));
  const query = new URLSearchParams({ code: login, state: new URL(url).searchParams.get('state') });
  const { headers } = await get(`/github/callback?${query}`, as, withApp);
  return headers.get('Location').split('=')[1];
}
