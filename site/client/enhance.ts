import './pages/current-tabs.ts';
import { eraseGuestListsAtSignOut } from './door/sign-out.ts';
// offline.ts comes first, so that a post that it blocks is not marked as busy.
import './forms/offline.ts';
import './forms/busy-forms.ts';
import './forms/clear-answer.ts';
import { startCounters } from './forms/counters.ts';
import { startKeepingEntries } from './forms/kept-entries.ts';
import './forms/uploads.ts';
import './pages/local-times.ts';
import './pages/print.ts';

eraseGuestListsAtSignOut();
startKeepingEntries();
startCounters(document);
