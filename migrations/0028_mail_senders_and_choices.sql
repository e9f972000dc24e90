ALTER TABLE `profiles` ADD `choices` text DEFAULT '{}' NOT NULL;--> statement-breakpoint
ALTER TABLE `outbox` ADD `sender_id` text;--> statement-breakpoint
ALTER TABLE `outbox` ADD `failure_path` text;
--> statement-breakpoint
-- Guests are still told of a cancellation or a refund, without the other news that it carried.
CREATE TRIGGER hidings_stop_event_mail AFTER INSERT ON hidings WHEN new.event_key IS NOT NULL BEGIN
  DELETE FROM outbox WHERE sent_at IS NULL AND is_unsolicited AND cause NOT IN ('EVENT_CANCELLED', 'TICKET_REFUNDED')
    AND about = (SELECT '/event/' || slug || '/' || year FROM events WHERE key = new.event_key);
  UPDATE outbox SET merged = '' WHERE sent_at IS NULL AND is_unsolicited
    AND about = (SELECT '/event/' || slug || '/' || year FROM events WHERE key = new.event_key);
END;
--> statement-breakpoint
CREATE TRIGGER users_stop_mail AFTER UPDATE OF active ON users
WHEN old.active AND NOT new.active AND old.ticket_for IS NULL BEGIN
  DELETE FROM outbox WHERE sent_at IS NULL AND is_unsolicited AND cause NOT IN ('EVENT_CANCELLED', 'TICKET_REFUNDED')
    AND (sender_id = old.id OR about IN (SELECT '/event/' || slug || '/' || year FROM events WHERE lead_id = old.id));
  UPDATE outbox SET merged = '' WHERE sent_at IS NULL AND is_unsolicited
    AND about IN (SELECT '/event/' || slug || '/' || year FROM events WHERE lead_id = old.id);
END;
--> statement-breakpoint
CREATE TRIGGER companies_stop_mail AFTER UPDATE OF standing ON companies WHEN new.standing = 'SUSPENDED' BEGIN
  DELETE FROM outbox WHERE sent_at IS NULL AND is_unsolicited
    AND sender_id IN (SELECT id FROM users WHERE company_id = new.id);
END;
--> statement-breakpoint
-- A role that is offered to an address with no account is held by a stand-in, which goes with the offer.
CREATE TRIGGER offers_end_stand_in AFTER DELETE ON offers WHEN old.user_id IS NOT NULL BEGIN
  DELETE FROM users WHERE id = old.user_id AND ticket_for IS NOT NULL;
END;
