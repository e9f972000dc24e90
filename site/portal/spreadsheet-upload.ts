import type { Form } from './forms/form.ts';

export const SPREADSHEET_TYPES = '.csv,.tsv,.txt,.xlsx,.ods,text/csv';

/** The previewed file comes back in the form, so that what is imported is what was shown. */
export async function spreadsheetIn(form: Form) {
  const file = form.isChecked('previewed')
    ? Buffer.from(form.text('previewed'), 'base64')
    : Buffer.from(await form.bytes('file'));
  return {
    file,
    upload: { init: { body: file } },
    sheet: form.text('otherSheet') || form.text('sheet'),
    isOtherSheet: form.isChecked('otherSheet'),
  };
}
