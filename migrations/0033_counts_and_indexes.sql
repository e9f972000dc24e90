CREATE TABLE `ledger_balances` (
	`account` text PRIMARY KEY NOT NULL,
	`kind` text,
	`balance` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `ledger_balances_largest` ON `ledger_balances` (`kind`,"balance" desc,`account`) WHERE "ledger_balances"."kind" = 'member';--> statement-breakpoint
CREATE INDEX `ledger_balances_open` ON `ledger_balances` (`kind`,`account`) WHERE "ledger_balances"."balance" > 0;--> statement-breakpoint
CREATE TABLE `unread_counts` (
	`user_id` text NOT NULL,
	`about` text NOT NULL,
	`count` integer NOT NULL,
	PRIMARY KEY(`user_id`, `about`),
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `registration_counts` (
	`event_key` text NOT NULL,
	`status` text NOT NULL,
	`count` integer NOT NULL,
	PRIMARY KEY(`event_key`, `status`),
	FOREIGN KEY (`event_key`) REFERENCES `events`(`key`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
DROP INDEX `teams_image`;--> statement-breakpoint
CREATE INDEX `teams_image` ON `teams` (`image_key`) WHERE "teams"."image_key" is not null;--> statement-breakpoint
ALTER TABLE `events` ADD `unsettled_tickets` integer DEFAULT 0 NOT NULL;--> statement-breakpoint
CREATE INDEX `events_to_archive` ON `events` (`archived`,`ends_at`);--> statement-breakpoint
CREATE INDEX `events_to_settle` ON `events` (`ends_at`) WHERE "events"."unsettled_tickets" > 0;--> statement-breakpoint
ALTER TABLE `registrations` ADD `is_billed` integer DEFAULT false NOT NULL;--> statement-breakpoint
CREATE INDEX `registrations_to_bill` ON `registrations` (`event_key`,`status`,`is_billed`) WHERE "registrations"."is_unpaid" = 1;--> statement-breakpoint
CREATE INDEX `endpoint_deliveries_tried` ON `endpoint_deliveries` (`endpoint_id`,`id`) WHERE coalesce("endpoint_deliveries"."sent_at", "endpoint_deliveries"."last_error") is not null;--> statement-breakpoint
CREATE INDEX `memberships_to_lapse` ON `memberships` (`is_lapsed`,`paid_until`);--> statement-breakpoint
CREATE INDEX `charges_disputed` ON `charges` (`payment_id`) WHERE "charges"."is_disputed";--> statement-breakpoint
CREATE INDEX `charges_refused` ON `charges` (`refund_failure`) WHERE "charges"."refund_failure" is not null;--> statement-breakpoint
CREATE INDEX `payments_newest` ON `payments` (`status`,`number`);--> statement-breakpoint
CREATE INDEX `payments_company_due` ON `payments` (`company_id`,`purpose`) WHERE "payments"."status" = 'DUE';--> statement-breakpoint
CREATE INDEX `payments_held` ON `payments` (`status`,`purpose`,`paid_at`) WHERE "payments"."status" = 'PAID';--> statement-breakpoint
CREATE INDEX `outbox_unsent` ON `outbox` (`sent_at`,`about`) WHERE "outbox"."sent_at" is null;--> statement-breakpoint
CREATE INDEX `review_takes_end` ON `review_takes` (`lapses_at`);--> statement-breakpoint
INSERT INTO registration_counts (event_key, status, count) SELECT event_key, status, count(*) FROM registrations GROUP BY 1, 2;
--> statement-breakpoint
UPDATE registrations SET is_billed = 1 WHERE id IN (SELECT registration_id FROM payments);
--> statement-breakpoint
UPDATE events SET unsettled_tickets = (
  SELECT count(*) FROM registrations CROSS JOIN payments ON payments.registration_id = registrations.id
  WHERE event_key = events.key AND +payments.status = 'PAID' AND payees IS NULL
);
--> statement-breakpoint
INSERT INTO unread_counts (user_id, about, count)
SELECT user_id, '*', count(*) FROM notifications WHERE read_at IS NULL GROUP BY 1
UNION ALL SELECT user_id, coalesce(quest_id, ''), count(*) FROM notifications WHERE read_at IS NULL GROUP BY 1, 2;
--> statement-breakpoint
INSERT INTO ledger_balances (account, kind, balance)
SELECT account, substr(account, 1, instr(account, ':') - 1), sum(amount) FROM ledger_entries GROUP BY 1;
--> statement-breakpoint
INSERT INTO ledger_balances (account, kind, balance) SELECT kind, NULL, sum(balance) FROM ledger_balances GROUP BY 1;
--> statement-breakpoint
DROP TRIGGER ledger_never_overdraws;
--> statement-breakpoint
CREATE TRIGGER ledger_keeps_balances AFTER INSERT ON ledger_entries BEGIN
  INSERT INTO ledger_balances (account, kind, balance) VALUES
    (new.account, substr(new.account, 1, instr(new.account, ':') - 1), new.amount),
    (substr(new.account, 1, instr(new.account, ':') - 1), NULL, new.amount)
  ON CONFLICT (account) DO UPDATE SET balance = balance + new.amount;
  SELECT RAISE(ABORT, 'ledger_overdrawn') FROM ledger_balances
  WHERE new.amount < 0 AND account = new.account AND balance < 0 AND kind NOT IN ('outside', 'guild');
END;
--> statement-breakpoint
CREATE TRIGGER registration_counts_add AFTER INSERT ON registrations BEGIN
  INSERT INTO registration_counts (event_key, status, count) VALUES (new.event_key, new.status, 1)
  ON CONFLICT (event_key, status) DO UPDATE SET count = count + 1;
END;
--> statement-breakpoint
CREATE TRIGGER registration_counts_remove AFTER DELETE ON registrations BEGIN
  UPDATE registration_counts SET count = count - 1 WHERE event_key = old.event_key AND status = old.status;
END;
--> statement-breakpoint
CREATE TRIGGER registration_counts_move AFTER UPDATE OF status ON registrations WHEN new.status != old.status BEGIN
  UPDATE registration_counts SET count = count - 1 WHERE event_key = old.event_key AND status = old.status;
  INSERT INTO registration_counts (event_key, status, count) VALUES (new.event_key, new.status, 1)
  ON CONFLICT (event_key, status) DO UPDATE SET count = count + 1;
END;
--> statement-breakpoint
CREATE TRIGGER ticket_payments_add AFTER INSERT ON payments WHEN new.registration_id IS NOT NULL BEGIN
  UPDATE registrations SET is_billed = 1 WHERE id = new.registration_id;
  UPDATE events SET unsettled_tickets = unsettled_tickets + 1
  WHERE new.status = 'PAID' AND new.payees IS NULL AND key = (SELECT event_key FROM registrations WHERE id = new.registration_id);
END;
--> statement-breakpoint
CREATE TRIGGER ticket_payments_edit AFTER UPDATE OF status, payees ON payments
WHEN new.registration_id IS NOT NULL AND (new.status = 'PAID' AND new.payees IS NULL) != (old.status = 'PAID' AND old.payees IS NULL) BEGIN
  UPDATE events SET unsettled_tickets = unsettled_tickets + iif(new.status = 'PAID' AND new.payees IS NULL, 1, -1)
  WHERE key = (SELECT event_key FROM registrations WHERE id = new.registration_id);
END;
--> statement-breakpoint
CREATE TRIGGER unread_counts_add AFTER INSERT ON notifications WHEN new.read_at IS NULL BEGIN
  INSERT INTO unread_counts (user_id, about, count) VALUES (new.user_id, '*', 1), (new.user_id, coalesce(new.quest_id, ''), 1)
  ON CONFLICT (user_id, about) DO UPDATE SET count = count + 1;
END;
--> statement-breakpoint
CREATE TRIGGER unread_counts_read AFTER UPDATE OF read_at ON notifications WHEN old.read_at IS NULL AND new.read_at IS NOT NULL BEGIN
  UPDATE unread_counts SET count = count - 1 WHERE user_id = old.user_id AND about IN ('*', coalesce(old.quest_id, ''));
END;
--> statement-breakpoint
CREATE TRIGGER unread_counts_remove AFTER DELETE ON notifications WHEN old.read_at IS NULL BEGIN
  UPDATE unread_counts SET count = count - 1 WHERE user_id = old.user_id AND about IN ('*', coalesce(old.quest_id, ''));
END;
--> statement-breakpoint
CREATE TRIGGER unread_counts_drop_zero AFTER UPDATE ON unread_counts WHEN new.count = 0 BEGIN
  DELETE FROM unread_counts WHERE user_id = new.user_id AND about = new.about;
END;
