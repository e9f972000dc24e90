CREATE TABLE `github_syncs` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`created_at` text NOT NULL,
	`attempts` integer NOT NULL,
	`next_attempt_at` text,
	`last_error` text,
	`sent_at` text,
	`submission_id` text NOT NULL,
	FOREIGN KEY (`submission_id`) REFERENCES `submissions`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE UNIQUE INDEX `github_syncs_submission_id_unique` ON `github_syncs` (`submission_id`);--> statement-breakpoint
CREATE INDEX `github_syncs_due` ON `github_syncs` (`next_attempt_at`) WHERE "github_syncs"."next_attempt_at" is not null;--> statement-breakpoint
CREATE TABLE `sweeps` (
	`table_name` text PRIMARY KEY NOT NULL,
	`finished_at` text NOT NULL
);
--> statement-breakpoint
ALTER TABLE `quests` ADD `last_fired` text;--> statement-breakpoint
CREATE INDEX `quests_to_announce` ON `quests` (`status`,`status_since`) WHERE "quests"."status" = 'OPEN' and "quests"."holds" = '[]' and "quests"."last_fired" ->> 'ANNOUNCE' is not "quests"."status_since";--> statement-breakpoint
CREATE INDEX `quests_unclaimed` ON `quests` (`status`,`status_since`) WHERE "quests"."status" = 'OPEN' and "quests"."holds" = '[]' and "quests"."last_fired" ->> 'UNCLAIMED' is not "quests"."status_since";--> statement-breakpoint
CREATE INDEX `quests_to_lapse` ON `quests` (`status`,`deadline`) WHERE "quests"."status" = 'OPEN' and "quests"."is_split" = 0 and "quests"."last_fired" ->> 'LAPSED' is not "quests"."deadline";--> statement-breakpoint
CREATE INDEX `quests_deadline` ON `quests` (`status`,`deadline`) WHERE "quests"."status" = 'IN_PROGRESS' and "quests"."deadline" is not null;--> statement-breakpoint
CREATE INDEX `commit_verdicts_held` ON `commit_verdicts` (`repository`) WHERE instr("commit_verdicts"."checks", '"awaitsApproval":true') > 0;--> statement-breakpoint
CREATE INDEX `registrations_reminded` ON `registrations` (`event_key`,`reminded_for`) WHERE "registrations"."status" = 'REGISTERED' and "registrations"."is_unpaid" = 0;--> statement-breakpoint
CREATE INDEX `revisions_deadline` ON `revisions` (`deadline`) WHERE "revisions"."resolved_at" is null;--> statement-breakpoint
UPDATE quests SET last_fired = (
  SELECT json_group_object(clock, occasion) FROM (
    SELECT clock, occasion, max(fired_at) FROM clock_firings WHERE quest_id = quests.id GROUP BY clock
  )
) WHERE id IN (SELECT quest_id FROM clock_firings);
--> statement-breakpoint
CREATE TRIGGER clock_firings_mark_quest AFTER INSERT ON clock_firings BEGIN
  UPDATE quests SET last_fired = json_set(coalesce(last_fired, '{}'), '$.' || new.clock, new.occasion) WHERE id = new.quest_id;
END;
--> statement-breakpoint
INSERT INTO github_syncs (submission_id, created_at, attempts, next_attempt_at)
SELECT id, created_at, 0, ask_at FROM submissions WHERE ask_at IS NOT NULL;
