-- Every trigger of today's database, for reading. Nothing applies this file: a trigger is changed by a
-- migration, and then here. `npm run check:migrations` fails while the two differ.

-- ==== Counts and the search index ====

-- A home page reads these counts instead of the quests. The owner '*' is the whole guild.
CREATE TRIGGER quest_counts_add AFTER INSERT ON quests BEGIN
  INSERT INTO quest_counts (owner, status, count)
  SELECT column1, new.status, 1 FROM (VALUES ('*'), (new.company_id)) WHERE column1 IS NOT NULL
  ON CONFLICT (owner, status) DO UPDATE SET count = count + 1;
END;

CREATE TRIGGER quest_counts_remove AFTER DELETE ON quests BEGIN
  UPDATE quest_counts SET count = count - 1 WHERE owner IN ('*', old.company_id) AND status = old.status;
END;

CREATE TRIGGER quest_counts_move AFTER UPDATE OF status, company_id ON quests BEGIN
  UPDATE quest_counts SET count = count - 1 WHERE owner IN ('*', old.company_id) AND status = old.status;
  INSERT INTO quest_counts (owner, status, count)
  SELECT column1, new.status, 1 FROM (VALUES ('*'), (new.company_id)) WHERE column1 IS NOT NULL
  ON CONFLICT (owner, status) DO UPDATE SET count = count + 1;
END;

-- The search index follows each quest's text and its company's name.
CREATE TRIGGER quest_search_add AFTER INSERT ON quests BEGIN
  INSERT INTO quest_search (rowid, search_text, company_words) VALUES (new.search_key, new.search_text, new.company_words);
END;

CREATE TRIGGER quest_search_remove AFTER DELETE ON quests BEGIN
  INSERT INTO quest_search (quest_search, rowid, search_text, company_words) VALUES ('delete', old.search_key, old.search_text, old.company_words);
END;

CREATE TRIGGER quest_search_edit AFTER UPDATE OF search_text, company_words ON quests BEGIN
  INSERT INTO quest_search (quest_search, rowid, search_text, company_words) VALUES ('delete', old.search_key, old.search_text, old.company_words);
  INSERT INTO quest_search (rowid, search_text, company_words) VALUES (new.search_key, new.search_text, new.company_words);
END;

CREATE TRIGGER companies_name_quests AFTER UPDATE OF search_words ON companies WHEN new.search_words IS NOT old.search_words BEGIN
  UPDATE quests SET company_words = new.search_words WHERE company_id = new.id;
END;

-- An event counts the seats that guests hold. Partners take none.
CREATE TRIGGER seats_held_add AFTER INSERT ON registrations
WHEN NOT new.partner AND new.status IN ('REGISTERED', 'CHECKED_IN') BEGIN
  UPDATE events SET seats_held = seats_held + 1 WHERE key = new.event_key;
END;

CREATE TRIGGER seats_held_remove AFTER DELETE ON registrations
WHEN NOT old.partner AND old.status IN ('REGISTERED', 'CHECKED_IN') BEGIN
  UPDATE events SET seats_held = seats_held - 1 WHERE key = old.event_key;
END;

CREATE TRIGGER seats_held_edit AFTER UPDATE OF status, partner ON registrations BEGIN
  UPDATE events SET seats_held = seats_held
    + (NOT new.partner AND new.status IN ('REGISTERED', 'CHECKED_IN'))
    - (NOT old.partner AND old.status IN ('REGISTERED', 'CHECKED_IN'))
  WHERE key = new.event_key;
END;

-- A door and a guest list read these counts instead of the registrations.
CREATE TRIGGER registration_counts_add AFTER INSERT ON registrations BEGIN
  INSERT INTO registration_counts (event_key, status, count) VALUES (new.event_key, new.status, 1)
  ON CONFLICT (event_key, status) DO UPDATE SET count = count + 1;
END;

CREATE TRIGGER registration_counts_remove AFTER DELETE ON registrations BEGIN
  UPDATE registration_counts SET count = count - 1 WHERE event_key = old.event_key AND status = old.status;
END;

CREATE TRIGGER registration_counts_move AFTER UPDATE OF status ON registrations WHEN new.status != old.status BEGIN
  UPDATE registration_counts SET count = count - 1 WHERE event_key = old.event_key AND status = old.status;
  INSERT INTO registration_counts (event_key, status, count) VALUES (new.event_key, new.status, 1)
  ON CONFLICT (event_key, status) DO UPDATE SET count = count + 1;
END;

-- A registration is marked once it is billed, and its event counts the paid tickets that cron has yet to settle.
CREATE TRIGGER ticket_payments_add AFTER INSERT ON payments WHEN new.registration_id IS NOT NULL BEGIN
  UPDATE registrations SET is_billed = 1 WHERE id = new.registration_id;
  UPDATE events SET unsettled_tickets = unsettled_tickets + 1
  WHERE new.status = 'PAID' AND new.payees IS NULL AND key = (SELECT event_key FROM registrations WHERE id = new.registration_id);
END;

CREATE TRIGGER ticket_payments_edit AFTER UPDATE OF status, payees ON payments
WHEN new.registration_id IS NOT NULL AND (new.status = 'PAID' AND new.payees IS NULL) != (old.status = 'PAID' AND old.payees IS NULL) BEGIN
  UPDATE events SET unsettled_tickets = unsettled_tickets + iif(new.status = 'PAID' AND new.payees IS NULL, 1, -1)
  WHERE key = (SELECT event_key FROM registrations WHERE id = new.registration_id);
END;

-- An inbox reads these counts instead of the unread notifications.
CREATE TRIGGER unread_counts_add AFTER INSERT ON notifications WHEN new.read_at IS NULL BEGIN
  INSERT INTO unread_counts (user_id, about, count) VALUES (new.user_id, '*', 1), (new.user_id, coalesce(new.quest_id, ''), 1)
  ON CONFLICT (user_id, about) DO UPDATE SET count = count + 1;
END;

CREATE TRIGGER unread_counts_read AFTER UPDATE OF read_at ON notifications WHEN old.read_at IS NULL AND new.read_at IS NOT NULL BEGIN
  UPDATE unread_counts SET count = count - 1 WHERE user_id = old.user_id AND about IN ('*', coalesce(old.quest_id, ''));
END;

CREATE TRIGGER unread_counts_remove AFTER DELETE ON notifications WHEN old.read_at IS NULL BEGIN
  UPDATE unread_counts SET count = count - 1 WHERE user_id = old.user_id AND about IN ('*', coalesce(old.quest_id, ''));
END;

CREATE TRIGGER unread_counts_drop_zero AFTER UPDATE ON unread_counts WHEN new.count = 0 BEGIN
  DELETE FROM unread_counts WHERE user_id = new.user_id AND about = new.about;
END;

-- Questions and requests are indexed by the company that must answer them.
CREATE TRIGGER quest_questions_name_company AFTER INSERT ON quest_questions BEGIN
  UPDATE quest_questions SET company_id = (SELECT company_id FROM quests WHERE id = new.quest_id) WHERE id = new.id;
END;

CREATE TRIGGER quest_requests_name_company AFTER INSERT ON quest_requests BEGIN
  UPDATE quest_requests SET company_id = (SELECT company_id FROM quests WHERE id = new.quest_id)
  WHERE quest_id = new.quest_id AND kind = new.kind;
END;

-- The stored hash of a ticket goes when the ticket is replaced.
CREATE TRIGGER registrations_clear_ticket_hash AFTER UPDATE OF ticket ON registrations WHEN new.ticket != old.ticket BEGIN
  UPDATE registrations SET ticket_hash = NULL WHERE number = new.number;
END;

-- ==== Quests ====

-- The open quests of a company that is not approved are held off the board.
CREATE TRIGGER quests_hold_posted AFTER INSERT ON quests
WHEN new.status = 'OPEN' AND (SELECT standing FROM companies WHERE id = new.company_id) != 'APPROVED' BEGIN
  UPDATE quests SET holds = (SELECT json_group_array(value) FROM (SELECT value FROM json_each(quests.holds) UNION SELECT 'APPROVAL'))
  WHERE id = new.id;
END;

CREATE TRIGGER quests_hold_reopened AFTER UPDATE OF status, company_id ON quests WHEN new.status = 'OPEN' BEGIN
  UPDATE quests SET holds = (SELECT json_group_array(value) FROM (
    SELECT value FROM json_each(quests.holds) WHERE value != 'APPROVAL'
    UNION SELECT 'APPROVAL' FROM companies WHERE companies.id = new.company_id AND standing != 'APPROVED'
  )) WHERE id = new.id;
END;

CREATE TRIGGER companies_hold_quests AFTER UPDATE OF standing ON companies
WHEN (new.standing = 'APPROVED') != (old.standing = 'APPROVED') BEGIN
  UPDATE quests SET holds = (SELECT json_group_array(value) FROM (
    SELECT value FROM json_each(quests.holds) WHERE value != 'APPROVAL'
    UNION SELECT 'APPROVAL' WHERE new.standing != 'APPROVED'
  )) WHERE company_id = new.id AND status = 'OPEN';
END;

-- A company is PAUSED while none of its accounts can sign in, and has LEFT when it has none.
CREATE TRIGGER users_staff_company AFTER INSERT ON users WHEN new.company_id IS NOT NULL AND new.active BEGIN
  UPDATE companies SET absence = NULL WHERE id = new.company_id AND absence IS NOT NULL;
END;

CREATE TRIGGER users_change_company AFTER UPDATE OF active, company_id ON users
WHEN new.active != old.active OR new.company_id IS NOT old.company_id BEGIN
  UPDATE companies SET absence = (
    SELECT iif(count(*) = 0, 'LEFT', iif(max(active), NULL, 'PAUSED')) FROM users WHERE company_id = companies.id
  ) WHERE id IN (old.company_id, new.company_id);
END;

CREATE TRIGGER users_leave_company AFTER DELETE ON users WHEN old.company_id IS NOT NULL BEGIN
  UPDATE companies SET absence = (
    SELECT iif(count(*) = 0, 'LEFT', iif(max(active), NULL, 'PAUSED')) FROM users WHERE company_id = companies.id
  ) WHERE id = old.company_id;
END;

-- The open quests of such a company are held too.
CREATE TRIGGER quests_hold_posted_while_absent AFTER INSERT ON quests
WHEN new.status = 'OPEN' AND (SELECT absence FROM companies WHERE id = new.company_id) IS NOT NULL BEGIN
  UPDATE quests SET holds = (SELECT json_group_array(value) FROM (SELECT value FROM json_each(quests.holds) UNION SELECT 'CLIENT_AWAY'))
  WHERE id = new.id;
END;

CREATE TRIGGER quests_hold_reopened_while_absent AFTER UPDATE OF status, company_id ON quests WHEN new.status = 'OPEN' BEGIN
  UPDATE quests SET holds = (SELECT json_group_array(value) FROM (
    SELECT value FROM json_each(quests.holds) WHERE value != 'CLIENT_AWAY'
    UNION SELECT 'CLIENT_AWAY' FROM companies WHERE companies.id = new.company_id AND absence IS NOT NULL
  )) WHERE id = new.id;
END;

CREATE TRIGGER companies_hold_while_absent AFTER UPDATE OF absence ON companies
WHEN (new.absence IS NULL) != (old.absence IS NULL) BEGIN
  UPDATE quests SET holds = (SELECT json_group_array(value) FROM (
    SELECT value FROM json_each(quests.holds) WHERE value != 'CLIENT_AWAY'
    UNION SELECT 'CLIENT_AWAY' WHERE new.absence IS NOT NULL
  )) WHERE company_id = new.id AND status = 'OPEN';
END;

-- A quest keeps a copy of the latest firing of each clock, for the indexes that cron reads.
CREATE TRIGGER clock_firings_mark_quest AFTER INSERT ON clock_firings BEGIN
  UPDATE quests SET last_fired = json_set(coalesce(last_fired, '{}'), '$.' || new.clock, new.occasion) WHERE id = new.quest_id;
END;

-- ==== Ending access ====

-- Turning a sign-in off or on ends its sessions, links, invitations and API keys.
CREATE TRIGGER users_end_access AFTER UPDATE OF active ON users WHEN new.active != old.active BEGIN
  DELETE FROM sessions WHERE user_id = old.id;
  DELETE FROM link_tokens WHERE user_id = old.id OR issued_by = old.id;
  DELETE FROM offers WHERE user_id = old.id OR issued_by = old.id;
END;

CREATE TRIGGER users_end_keys AFTER UPDATE OF active ON users WHEN new.active != old.active BEGIN
  DELETE FROM api_keys WHERE user_id = old.id;
END;

-- Invitations end when their sender loses the role or the company that let them invite.
CREATE TRIGGER users_end_admin AFTER UPDATE OF active, role ON users
WHEN old.role = 'ADMIN' AND old.active AND (new.role != 'ADMIN' OR NOT new.active) BEGIN
  DELETE FROM link_tokens WHERE issued_by IN (old.id, 'unknown');
  DELETE FROM offers WHERE issued_by = old.id AND event_key NOT IN (SELECT key FROM events WHERE lead_id = old.id)
    AND event_key IS NOT NULL;
END;

CREATE TRIGGER users_end_company AFTER UPDATE OF company_id ON users WHEN new.company_id IS NOT old.company_id BEGIN
  DELETE FROM offers WHERE issued_by = old.id AND company_id = old.company_id;
END;

-- A member who can no longer work is marked as away in their parties, and party invitations end.
CREATE TRIGGER users_end_parties AFTER UPDATE OF active, role ON users
WHEN new.active != old.active OR new.role != old.role BEGIN
  UPDATE party_members SET is_away = (NOT new.active OR new.role IN ('GUEST', 'COMPANY')) WHERE user_id = old.id;
  DELETE FROM party_invitations
  WHERE user_id = old.id OR (invited_by = old.id AND (NOT new.active OR new.role IN ('GUEST', 'COMPANY')));
END;

-- Work that a reviewer had taken is free again.
CREATE TRIGGER users_end_takes AFTER UPDATE OF active, role ON users
WHEN NOT new.active OR new.role NOT IN ('REVIEWER', 'ADMIN') BEGIN
  DELETE FROM review_takes WHERE user_id = old.id;
END;

-- A ticket's sessions end when it is replaced, is kept in an account, or loses its place.
CREATE TRIGGER registrations_end_sessions AFTER UPDATE OF status, ticket, stand_in_id ON registrations
WHEN old.stand_in_id IS NOT NULL
  AND (new.status NOT IN ('REGISTERED', 'CHECKED_IN') OR new.ticket != old.ticket OR new.stand_in_id IS NOT old.stand_in_id) BEGIN
  DELETE FROM sessions WHERE user_id = old.stand_in_id;
END;

-- An invitation to an address with no account takes its stand-in account and its judge's seat with it.
CREATE TRIGGER offers_end_stand_in AFTER DELETE ON offers WHEN old.user_id IS NOT NULL BEGIN
  DELETE FROM users WHERE id = old.user_id AND ticket_for IS NOT NULL;
END;

CREATE TRIGGER offers_end_judge BEFORE DELETE ON offers WHEN old.is_judge BEGIN
  DELETE FROM judges WHERE event_key = old.event_key AND user_id = old.user_id;
END;

-- ==== Mail ====

-- Unsent mail is dropped when staff hide its event, deactivate its sender or suspend their company.
CREATE TRIGGER hidings_stop_event_mail AFTER INSERT ON hidings WHEN new.event_key IS NOT NULL BEGIN
  DELETE FROM outbox WHERE sent_at IS NULL AND is_unsolicited AND cause NOT IN ('EVENT_CANCELLED', 'TICKET_REFUNDED')
    AND about = (SELECT '/event/' || slug || '/' || year FROM events WHERE key = new.event_key);
  UPDATE outbox SET merged = '' WHERE sent_at IS NULL AND is_unsolicited
    AND about = (SELECT '/event/' || slug || '/' || year FROM events WHERE key = new.event_key);
END;

CREATE TRIGGER users_stop_mail AFTER UPDATE OF active ON users
WHEN old.active AND NOT new.active AND old.ticket_for IS NULL BEGIN
  DELETE FROM outbox WHERE sent_at IS NULL AND is_unsolicited AND cause NOT IN ('EVENT_CANCELLED', 'TICKET_REFUNDED')
    AND sender_id = old.id;
  DELETE FROM outbox WHERE sent_at IS NULL AND is_unsolicited AND cause NOT IN ('EVENT_CANCELLED', 'TICKET_REFUNDED')
    AND about IN (SELECT '/event/' || slug || '/' || year FROM events WHERE lead_id = old.id);
  UPDATE outbox SET merged = '' WHERE sent_at IS NULL AND is_unsolicited
    AND about IN (SELECT '/event/' || slug || '/' || year FROM events WHERE lead_id = old.id);
END;

CREATE TRIGGER companies_stop_mail AFTER UPDATE OF standing ON companies WHEN new.standing = 'SUSPENDED' BEGIN
  DELETE FROM outbox WHERE sent_at IS NULL AND is_unsolicited
    AND sender_id IN (SELECT id FROM users WHERE company_id = new.id);
END;

-- ==== Contests ====

-- A guest who cancels leaves their team, unless the results are published.
CREATE TRIGGER registrations_leave_team AFTER UPDATE OF status ON registrations
WHEN new.status = 'CANCELLED' AND NOT EXISTS (SELECT 1 FROM contests WHERE event_key = old.event_key AND is_published) BEGIN
  DELETE FROM teams WHERE id IN (SELECT team_id FROM team_members WHERE registration_id = old.id) AND image_key IS NULL
    AND (SELECT count(*) FROM team_members WHERE team_id = teams.id) = 1
    AND NOT EXISTS (SELECT 1 FROM scores WHERE team_id = teams.id) AND NOT EXISTS (SELECT 1 FROM trades WHERE team_id = teams.id);
  DELETE FROM team_members WHERE registration_id = old.id;
END;

-- A guest who registers again keeps their holdings, and so gets no second purse.
CREATE TRIGGER registrations_keep_purse AFTER INSERT ON registrations
WHEN EXISTS (SELECT 1 FROM trades WHERE event_key = new.event_key) BEGIN
  UPDATE OR IGNORE holdings SET registration_id = new.id WHERE registration_id IN (
    SELECT id FROM registrations WHERE email = new.email AND event_key = new.event_key AND number < new.number
      AND (user_id IS NOT NULL OR new.user_id IS NULL)
  );
END;

-- ==== Money ====

-- The ledger only grows.
CREATE TRIGGER ledger_never_changes BEFORE UPDATE ON ledger_entries BEGIN
  SELECT RAISE(ABORT, 'ledger_is_append_only');
END;

CREATE TRIGGER ledger_never_shrinks BEFORE DELETE ON ledger_entries BEGIN
  SELECT RAISE(ABORT, 'ledger_is_append_only');
END;

-- Each entry is added to the balance of its account, and to the sum of that kind of account.
-- No account that the guild holds for someone else goes below zero.
CREATE TRIGGER ledger_keeps_balances AFTER INSERT ON ledger_entries BEGIN
  INSERT INTO ledger_balances (account, kind, balance) VALUES
    (new.account, substr(new.account, 1, instr(new.account, ':') - 1), new.amount),
    (substr(new.account, 1, instr(new.account, ':') - 1), NULL, new.amount)
  ON CONFLICT (account) DO UPDATE SET balance = balance + new.amount;
  SELECT RAISE(ABORT, 'ledger_overdrawn') FROM ledger_balances
  WHERE new.amount < 0 AND account = new.account AND balance < 0 AND kind NOT IN ('outside', 'guild');
END;
