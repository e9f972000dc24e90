CREATE TABLE `form_saves` (
	`record` text PRIMARY KEY NOT NULL,
	`turn` integer NOT NULL,
	`post` text NOT NULL,
	`saved_at` text NOT NULL
);
--> statement-breakpoint
CREATE INDEX `form_saves_age` ON `form_saves` (`saved_at`);--> statement-breakpoint
ALTER TABLE `quests` ADD `from_draft_id` text;--> statement-breakpoint
CREATE UNIQUE INDEX `quests_from_draft` ON `quests` (`from_draft_id`) WHERE "quests"."from_draft_id" is not null;