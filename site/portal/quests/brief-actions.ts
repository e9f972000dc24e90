import type { AstroGlobal } from 'astro';
import type { Quest } from '../../../worker/public.ts';
import { asParameter, queryOf } from '../address.ts';
import { uploadChosen } from '../forms/attachments.ts';
import { done } from '../forms/flash.ts';
import type { Form } from '../forms/form.ts';
import {
  acceptsDeadline,
  briefValues,
  checksReach,
  draftForms,
  draftPageOf,
  newsOfPosting,
  questForms,
} from './brief-form.ts';

/** Posts the brief of a new quest, or saves it as a draft. */
export async function actOnBrief(page: AstroGlobal, posted: Form): Promise<Response | undefined> {
  const { draft } = queryOf(page.url, 'draft');
  const acted = await (posted.intent === 'draft' ? saveDraft : postQuest)(page, posted, draft);
  // A form that was refused early still keeps its files.
  await uploadChosen(page.locals.api, posted);
  return acted;
}

const SAVED = 'Your draft is saved. No member sees it until you post it.';

async function readDraft({ locals }: AstroGlobal, posted: Form, id: string) {
  const param = { id: asParameter(id) };
  const answer = await posted.send(locals.api.drafts[':id'].$get({ param }));
  return answer && briefValues(answer.draft, await locals.branding);
}

/** Whether a colleague has posted or deleted the draft. The form then goes on without it. */
function outlivedItsDraft(posted: Form): boolean {
  const isGone = posted.refusal?.code === 'NOT_FOUND';
  if (isGone) posted.refusal = undefined;
  return isGone;
}

async function saveDraft(page: AstroGlobal, posted: Form, id?: string) {
  const { api } = page.locals;
  if (id) {
    const saved = await draftForms.brief.save(page, posted, {
      id,
      read: () => readDraft(page, posted, id),
      send: (json) => api.drafts[':id'].$patch({ param: { id }, json }),
    });
    if (!outlivedItsDraft(posted)) return saved && done(page, draftPageOf({ id }), SAVED);
  }
  const json = (await uploadChosen(api, posted)) && draftForms.brief.bodyOf(posted);
  const made = json ? await posted.send(api.drafts.$post({ json }, posted.once)) : undefined;
  const news = id ? 'That draft had been posted or deleted, so this is saved as a new one.' : SAVED;
  return made && done(page, draftPageOf(made.draft), news);
}

async function postQuest(page: AstroGlobal, posted: Form, draftId?: string) {
  const { api, branding, viewer } = page.locals;
  if (!acceptsDeadline(posted, await branding)) return undefined;
  const post = (merged?: ReturnType<typeof draftForms.brief.bodyOf>) => {
    const brief = { ...questForms.edit.bodyOf(posted), ...merged };
    const { title = '', description = '', acceptanceCriteria = [], rank } = brief;
    const json = {
      ...brief,
      title,
      description,
      acceptanceCriteria,
      rank: rank ?? undefined,
      needsTriage: !rank,
      checkReach: checksReach(posted, rank),
      acknowledgedNotice: posted.isChecked('acknowledgedNotice') as true,
      parentQuestId: queryOf(page.url, 'parent').parent,
      companyId: posted.optional('companyId'),
      draftId,
    };
    return api.quests.$post({ json }, posted.once);
  };
  const show = ({ quest, warning }: { quest?: Quest; warning?: string | null } = {}) =>
    quest &&
    done(
      page,
      `/quests/${quest.id}`,
      `${newsOfPosting(quest, Boolean(viewer?.company))} ${warning ?? ''}`,
    );

  if (draftId) {
    // What a colleague has saved in the draft meanwhile goes into the quest too.
    const created = await draftForms.brief.save(page, posted, {
      id: draftId,
      read: () => readDraft(page, posted, draftId),
      send: (_changes, whole) => post(whole),
      always: true,
    });
    // The API knows whether a draft that is gone was posted, and whether by this very form.
    if (!outlivedItsDraft(posted)) return show(created);
  }
  const isReady = (await uploadChosen(api, posted)) && questForms.edit.bodyOf(posted);
  return isReady ? show(await posted.send(post())) : undefined;
}
