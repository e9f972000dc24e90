import type { Api } from '../../../worker/client.ts';
import { ask } from '../api.ts';
import type { Form } from '../forms/form.ts';

/** The company in a form's role fields, as the API takes it. Choosing an existing one overrules a typed name. */
export function affiliationIn(form: Form) {
  const companyId = form.optional('companyId');
  return {
    companyId,
    companyName: companyId ? undefined : form.optional('companyName'),
    checkCompanyName: !form.isChecked('isAnotherCompany'),
  };
}

/** Those to offer there, including any that a typed name could be taken for. */
export async function readCompanyChoices(api: Api, form: Form) {
  const query = { name: form.text('companyName') };
  return (await ask(api.admin['company-choices'].$get({ query }))).data?.companies;
}
