/** The promise made to every client. Each place that shows it takes it from here. */
export const NOTICE =
  'Projects are completed by trained developers in our supervised guild program. All work passes through automated quality checks and senior review before delivery.';

export const ACKNOWLEDGEMENT =
  'I understand my project will be completed by guild members under senior review.';
