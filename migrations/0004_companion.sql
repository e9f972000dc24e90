CREATE TABLE `connections` (
	`number` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`id` text NOT NULL,
	`event_key` text NOT NULL,
	`user_id` text NOT NULL,
	`other_id` text NOT NULL,
	`is_scanner` integer NOT NULL,
	`note` text,
	`created_at` text NOT NULL,
	FOREIGN KEY (`event_key`) REFERENCES `events`(`key`) ON UPDATE no action ON DELETE no action,
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE cascade,
	FOREIGN KEY (`other_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE cascade,
	CONSTRAINT "connections_of_two" CHECK("connections"."user_id" != "connections"."other_id")
);
--> statement-breakpoint
CREATE UNIQUE INDEX `connections_one_a_pair` ON `connections` (`user_id`,`event_key`,`other_id`);--> statement-breakpoint
CREATE UNIQUE INDEX `connections_id` ON `connections` (`id`,`user_id`);--> statement-breakpoint
CREATE INDEX `connections_journal` ON `connections` (`user_id`,`event_key`,`number`);--> statement-breakpoint
CREATE INDEX `connections_wall` ON `connections` (`event_key`,`is_scanner`,`number`);--> statement-breakpoint
CREATE INDEX `connections_other` ON `connections` (`other_id`);--> statement-breakpoint
CREATE TABLE `counted_profiles` (
	`event_key` text NOT NULL,
	`user_id` text NOT NULL,
	`profile_id` text NOT NULL,
	PRIMARY KEY(`user_id`, `event_key`, `profile_id`),
	FOREIGN KEY (`event_key`) REFERENCES `events`(`key`) ON UPDATE no action ON DELETE cascade,
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `counted_profiles_event` ON `counted_profiles` (`event_key`);--> statement-breakpoint
CREATE TABLE `event_quests` (
	`event_key` text PRIMARY KEY NOT NULL,
	`quests` text NOT NULL,
	FOREIGN KEY (`event_key`) REFERENCES `events`(`key`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `profiles` (
	`user_id` text PRIMARY KEY NOT NULL,
	`profile_id` text NOT NULL,
	`connect_code` text NOT NULL,
	`wall_secret` text NOT NULL,
	`name` text,
	`avatar_key` text,
	`headline` text,
	`major` text,
	`year` text,
	`skills` text DEFAULT '[]' NOT NULL,
	`skill_keys` text DEFAULT '[]' NOT NULL,
	`links` text DEFAULT '[]' NOT NULL,
	`visibility` text NOT NULL,
	`on_wall` integer DEFAULT true NOT NULL,
	`chose_public` integer,
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE UNIQUE INDEX `profiles_profile_id_unique` ON `profiles` (`profile_id`);--> statement-breakpoint
CREATE UNIQUE INDEX `profiles_connect_code_unique` ON `profiles` (`connect_code`);--> statement-breakpoint
CREATE TABLE `quest_progress` (
	`event_key` text NOT NULL,
	`user_id` text NOT NULL,
	`quest_id` text NOT NULL,
	`progress` integer DEFAULT 0 NOT NULL,
	`target` integer NOT NULL,
	`items` text DEFAULT '[]' NOT NULL,
	`started_at` text NOT NULL,
	`completed_at` text,
	PRIMARY KEY(`event_key`, `user_id`, `quest_id`),
	FOREIGN KEY (`event_key`) REFERENCES `events`(`key`) ON UPDATE no action ON DELETE cascade,
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE cascade,
	CONSTRAINT "quest_progress_within_target" CHECK("quest_progress"."progress" between 0 and "quest_progress"."target"),
	CONSTRAINT "quest_progress_complete_at_target" CHECK(("quest_progress"."progress" = "quest_progress"."target") = ("quest_progress"."completed_at" is not null))
);
--> statement-breakpoint
CREATE INDEX `quest_progress_user` ON `quest_progress` (`user_id`);--> statement-breakpoint
ALTER TABLE `events` ADD `verified_progress_only` integer DEFAULT false NOT NULL;