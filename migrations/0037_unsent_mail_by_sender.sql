CREATE INDEX `outbox_sender` ON `outbox` (`sent_at`,`sender_id`) WHERE "outbox"."sent_at" is null and "outbox"."sender_id" is not null;--> statement-breakpoint
DROP TRIGGER users_stop_mail;
--> statement-breakpoint
CREATE TRIGGER users_stop_mail AFTER UPDATE OF active ON users
WHEN old.active AND NOT new.active AND old.ticket_for IS NULL BEGIN
  DELETE FROM outbox WHERE sent_at IS NULL AND is_unsolicited AND cause NOT IN ('EVENT_CANCELLED', 'TICKET_REFUNDED')
    AND sender_id = old.id;
  DELETE FROM outbox WHERE sent_at IS NULL AND is_unsolicited AND cause NOT IN ('EVENT_CANCELLED', 'TICKET_REFUNDED')
    AND about IN (SELECT '/event/' || slug || '/' || year FROM events WHERE lead_id = old.id);
  UPDATE outbox SET merged = '' WHERE sent_at IS NULL AND is_unsolicited
    AND about IN (SELECT '/event/' || slug || '/' || year FROM events WHERE lead_id = old.id);
END;
