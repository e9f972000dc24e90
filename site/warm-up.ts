import { timeIn } from '../worker/public.ts';
import { warmUpApi } from '../worker/warm-up.ts';
import './components/ui/icons.ts';
import './middleware.ts';
import { figure } from './portal/labels.ts';
import { renderMarkdown } from './portal/markdown.ts';
import { fromNow } from './portal/times.ts';

// Code is compiled, and Astro's modules are loaded, when they are first needed. Doing that for what
// most pages share while the Worker starts spares an isolate's first visitor the wait.

const LONG_AGO = new Date(0).toISOString();

warmUpApi();
renderMarkdown('A **brief**, with `code` and [a link](https://guild.example).\n\n- A list');
timeIn('UTC', LONG_AGO, 'medium');
fromNow(LONG_AGO);
figure(1000);
