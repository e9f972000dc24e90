import './busy-forms.ts';
import { startCounters } from './counters.ts';
import './local-times.ts';
import './print.ts';

startCounters(document);
