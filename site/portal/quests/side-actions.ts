import type { Api } from '../../../worker/client.ts';
import { asParameter } from '../address.ts';
import type { AnyReply } from '../api.ts';
import { fileIdsIn } from '../forms/attachments.ts';
import { Form } from '../forms/form.ts';
import { draftPageOf } from './brief-form.ts';

/** What the quest's pages can ask for that has an answer of its own, and not the quest. */
export type SideIntent = keyof ReturnType<typeof callsFor>;

interface Outcome {
  confirmation: string;
  /** Where to go, if not back to the same page, or to its top. */
  page?: string;
  part?: string;
}

/** Sends such a form, if one was posted. Answers if it went through. */
export async function sendSideAction(
  api: Api,
  id: string,
  form: Form,
  price?: number | null,
): Promise<Outcome | undefined> {
  return form.pick(callsFor(api, id, form, price))?.();
}

function callsFor(api: Api, id: string, form: Form, price?: number | null) {
  const route = api.quests[':id'];
  const question = route.questions[':questionId'];
  const [param, words] = [{ id }, { body: form.text('body') }];
  const about = asParameter(form.text('about'));
  const send = async (
    calling: Promise<AnyReply>,
    confirmation: string,
    part?: string,
  ): Promise<Outcome | undefined> => {
    await form.send(calling);
    return form.refusal ? undefined : { confirmation, part };
  };

  return {
    message: () =>
      send(
        route.messages.$post(
          { param, json: { ...words, thread: form.text('thread'), fileIds: fileIdsIn(form) } },
          form.once,
        ),
        'Your message is sent.',
        `#${form.text('thread').toLowerCase()}-thread`,
      ),
    withdraw: () =>
      send(
        route.messages[':messageId'].$delete({ param: { id, messageId: about } }),
        'Your message is withdrawn. Mail that was already sent cannot be recalled.',
      ),
    ask: () =>
      send(
        route.questions.$post({ param, json: words }, form.once),
        'Your question is sent, without your name. You will be told of the answer.',
      ),
    answer: () =>
      send(
        question.answer.$post({ param: { id, questionId: about }, json: words }),
        'Every member who sees this quest can now read your answer.',
      ),
    'delete-question': () =>
      send(question.$delete({ param: { id, questionId: about } }), 'The question is deleted.'),
    rating: () =>
      send(
        route.rating.$post(
          {
            param,
            json: {
              stars: form.chosen('stars'),
              comment: form.text('comment'),
              mayPublish: form.isChecked('mayPublish'),
            },
          },
          form.once,
        ),
        'Thank you. Your rating is saved.',
      ),
    publishing: () =>
      send(
        route.rating.$patch({ param, json: { mayPublish: form.isChecked('mayPublish') } }),
        'Your choice is saved.',
      ),
    introduction: () =>
      send(
        route.introduction.$post({ param, json: { message: form.text('message') } }, form.once),
        'The party is asked. You will be told of anyone who agrees.',
      ),
    introduce: () =>
      send(
        route.introduction.answer.$post({ param, json: { accept: form.isChecked('accept') } }),
        'Your choice is saved.',
      ),
    async triage(): Promise<Outcome | undefined> {
      const json = {
        rank: form.chosen('rank'),
        track: form.text('track'),
        partySize: form.number('partySize'),
        price,
        checkReach: !form.isChecked('anyReach'),
      };
      const sized = await form.send(
        route.triage.$post({ param, query: { version: form.text('version') }, json }, form.once),
      );
      return (
        sized && {
          confirmation: `It is sized${sized.quest.company ? ', and the client is told' : ''}. ${sized.warning ?? ''}`,
        }
      );
    },
    async copy(): Promise<Outcome | undefined> {
      const saved = await form.send(api.drafts.$post({ json: { fromQuestId: id } }, form.once));
      return (
        saved && {
          confirmation: 'This draft is a copy, without the deadline and the files.',
          page: draftPageOf(saved.draft),
        }
      );
    },
  };
}
