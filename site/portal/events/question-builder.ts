import type { Question } from '../../../drizzle/documents.ts';
import { QUESTION_TYPES } from '../../../drizzle/vocabulary.ts';
import {
  clip,
  hasChoices,
  HIGHEST_SCALE,
  LONGEST_LABEL,
  MOST_CHOICES,
} from '../../../worker/public.ts';
import { rows } from '../forms/editing/field-kinds.ts';
import { Form, ticked, valuesOfList } from '../forms/form.ts';
import { QUESTION_TYPE_LABELS } from '../labels.ts';

// The builder needs no script: each of its buttons posts the whole draft, and gets it back changed.

/** A question as it was typed, valid or not. */
export function questionsFrom(form: Form) {
  return form.entries('questions', 'type').map((row) => {
    const type = QUESTION_TYPES.find((each) => each === form.text(`${row}type`)) ?? 'SHORT_TEXT';
    const scale = {
      scaleMin: form.number(`${row}scaleMin`),
      scaleMax: form.number(`${row}scaleMax`),
      scaleMinLabel: form.optional(`${row}scaleMinLabel`),
      scaleMaxLabel: form.optional(`${row}scaleMaxLabel`),
    };
    return {
      questionId: form.text(`${row}questionId`),
      type,
      label: form.text(`${row}label`),
      required: form.isChecked(`${row}required`),
      ...(hasChoices(type) && { choices: form.lines(`${row}choices`).map((line) => line.trim()) }),
      ...(type === 'LINEAR_SCALE' && scale),
    };
  });
}

export interface Draft {
  form: Form;
  /** The question that the last button was about. */
  focus?: number;
  isUnsaved: boolean;
}

const draftValues = (questions: Question[]) =>
  valuesOfList(
    'questions',
    questions.map(({ required, choices, scaleMin = 1, scaleMax = 5, ...rest }) => ({
      ...rest,
      scaleMin,
      scaleMax,
      required: ticked(required),
      choices: choices?.join('\n'),
    })),
  );

export const questionsField = {
  label: 'Questions',
  ...rows,
  show: (questions: object[]) => draftValues(questions as Question[]),
  read: questionsFrom,
  words: (questions: object[]) => (questions as Question[]).map(inWords).join('\n'),
};

function inWords({ label, type, required, choices = [], ...scale }: Question): string {
  const ends = [scale.scaleMin, scale.scaleMinLabel, scale.scaleMax, scale.scaleMaxLabel];
  const facts = [
    QUESTION_TYPE_LABELS[type],
    required ? 'required' : undefined,
    ...choices,
    ...ends,
  ];
  return `${label} (${facts.filter((fact) => fact !== undefined).join(', ')})`;
}

/** Whether the post is Save, and not one of the buttons that only change the draft. */
export const isSave = (posted: Form): boolean =>
  posted.intent === 'questions' && !posted.optional('edit');

/** What the builder shows, from what its Editor's `show` gave. `copied` is what its Copy button adds. */
export function draftOf(shown: Form, copied: Question[] = []): Draft {
  if (!shown.isPosted || isSave(shown)) return { form: shown, isUnsaved: shown.isPosted };

  const questions: Question[] = questionsFrom(shown);
  const [edit, at] = shown.text('edit').split(' ');
  let focus = at === undefined ? undefined : Number(at);
  const moving = focus === undefined ? [] : questions.splice(focus, 1);
  if (focus !== undefined && edit !== 'remove') {
    focus = Math.max(0, focus + (edit === 'up' ? -1 : 1));
    questions.splice(focus, 0, ...moving);
  }
  if (edit === 'add' || edit === 'copy') {
    focus = questions.length;
    const blank = { type: 'SHORT_TEXT', label: '', required: false } as const;
    for (const added of edit === 'add' ? [blank] : lacking(questions, copied))
      questions.push({ ...added, questionId: crypto.randomUUID() });
  }
  const form = Form.holding(draftValues(questions));
  form.editing = shown.editing;
  return {
    form,
    focus: focus && Math.min(focus, questions.length - 1),
    isUnsaved: true,
  };
}

/** Those of `offered` that a draft does not ask yet. */
export const lacking = (draft: Question[], offered: Question[]): Question[] =>
  offered.filter(
    ({ type, label }) => !draft.some((each) => each.type === type && each.label.trim() === label),
  );

/** The draft as a guest would see it, as far as it makes sense yet. */
export const previewOf = (form: Form): Question[] =>
  questionsFrom(form).map((question) => {
    const within = (end: unknown, usual: number) =>
      Number.isInteger(end) ? Math.min(Math.max(Number(end), 0), HIGHEST_SCALE) : usual;
    return {
      ...question,
      label: clip(question.label.trim(), LONGEST_LABEL) || 'Untitled question',
      choices: question.choices
        ?.slice(0, MOST_CHOICES)
        .map((choice) => clip(choice, LONGEST_LABEL)),
      scaleMin: within(question.scaleMin, 1),
      scaleMax: within(question.scaleMax, 5),
    };
  });
