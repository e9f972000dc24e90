import './busy-forms.ts';
import './counters.ts';
import './local-times.ts';
import './print.ts';
