CREATE TABLE `event_messages` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`event_key` text NOT NULL,
	`author_id` text NOT NULL,
	`audience` text NOT NULL,
	`subject` text NOT NULL,
	`body` text NOT NULL,
	`recipients` integer NOT NULL,
	`post_key` text NOT NULL,
	`created_at` text NOT NULL,
	FOREIGN KEY (`event_key`) REFERENCES `events`(`key`) ON UPDATE no action ON DELETE cascade,
	FOREIGN KEY (`author_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE UNIQUE INDEX `event_messages_post_key_unique` ON `event_messages` (`post_key`);--> statement-breakpoint
CREATE INDEX `event_messages_event` ON `event_messages` (`event_key`,`id`);--> statement-breakpoint
CREATE INDEX `event_messages_author` ON `event_messages` (`author_id`);--> statement-breakpoint
CREATE TABLE `event_roles` (
	`event_key` text NOT NULL,
	`user_id` text NOT NULL,
	`role` text NOT NULL,
	PRIMARY KEY(`event_key`, `user_id`),
	FOREIGN KEY (`event_key`) REFERENCES `events`(`key`) ON UPDATE no action ON DELETE cascade,
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE cascade,
	CONSTRAINT "event_roles_known" CHECK("event_roles"."role" in ('ASSISTANT', 'PARTICIPANT'))
);
--> statement-breakpoint
CREATE INDEX `event_roles_user` ON `event_roles` (`user_id`);--> statement-breakpoint
CREATE TABLE `events` (
	`key` text PRIMARY KEY NOT NULL,
	`slug` text NOT NULL,
	`year` integer NOT NULL,
	`name` text NOT NULL,
	`description` text,
	`starts_at` text NOT NULL,
	`ends_at` text NOT NULL,
	`time_zone` text NOT NULL,
	`capacity` integer NOT NULL,
	`seats_held` integer DEFAULT 0 NOT NULL,
	`published` integer DEFAULT false NOT NULL,
	`registration_deadline` text,
	`members_only` integer DEFAULT false NOT NULL,
	`requires_approval` integer DEFAULT false NOT NULL,
	`speakers` text DEFAULT '[]' NOT NULL,
	`questions` text DEFAULT '[]' NOT NULL,
	`image_key` text,
	`lead_id` text NOT NULL,
	`sequence` integer DEFAULT 0 NOT NULL,
	`archived` integer DEFAULT false NOT NULL,
	`cancelled_at` text,
	`created_at` text NOT NULL,
	`updated_at` text NOT NULL,
	FOREIGN KEY (`lead_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE no action,
	CONSTRAINT "events_seats_within_capacity" CHECK("events"."seats_held" between 0 and "events"."capacity"),
	CONSTRAINT "events_end_after_start" CHECK("events"."ends_at" > "events"."starts_at")
);
--> statement-breakpoint
CREATE UNIQUE INDEX `events_slug_year` ON `events` (`slug`,`year`);--> statement-breakpoint
CREATE INDEX `events_to_come` ON `events` (`archived`,`published`,`starts_at`,`key`);--> statement-breakpoint
CREATE INDEX `events_by_end` ON `events` (`published`,`ends_at`,`key`);--> statement-breakpoint
CREATE INDEX `events_lead` ON `events` (`lead_id`);--> statement-breakpoint
CREATE TABLE `question_sets` (
	`version` text PRIMARY KEY NOT NULL,
	`event_key` text NOT NULL,
	`questions` text NOT NULL,
	`created_at` text NOT NULL,
	FOREIGN KEY (`event_key`) REFERENCES `events`(`key`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `question_sets_event` ON `question_sets` (`event_key`);--> statement-breakpoint
CREATE TABLE `venues` (
	`id` text PRIMARY KEY NOT NULL,
	`event_key` text NOT NULL,
	`position` integer NOT NULL,
	`fingerprint` text NOT NULL,
	`name` text NOT NULL,
	`address` text NOT NULL,
	`room` text,
	`phone` text,
	`latitude` real,
	`longitude` real,
	`place_id` text,
	FOREIGN KEY (`event_key`) REFERENCES `events`(`key`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE UNIQUE INDEX `venues_in_order` ON `venues` (`event_key`,`position`);--> statement-breakpoint
CREATE UNIQUE INDEX `venues_linked_once` ON `venues` (`event_key`,`fingerprint`);--> statement-breakpoint
CREATE TABLE `registrations` (
	`number` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`id` text NOT NULL,
	`event_key` text NOT NULL,
	`user_id` text,
	`name` text NOT NULL,
	`search_name` text NOT NULL,
	`email` text,
	`partner` integer NOT NULL,
	`company_name` text,
	`questions_version` text NOT NULL,
	`responses` text NOT NULL,
	`status` text NOT NULL,
	`ticket` text NOT NULL,
	`checked_in_at` text,
	`reminded_for` text,
	`created_at` text NOT NULL,
	FOREIGN KEY (`event_key`) REFERENCES `events`(`key`) ON UPDATE no action ON DELETE no action,
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE set null,
	FOREIGN KEY (`questions_version`) REFERENCES `question_sets`(`version`) ON UPDATE no action ON DELETE no action,
	CONSTRAINT "registrations_status_known" CHECK("registrations"."status" in ('PENDING', 'REGISTERED', 'WAITLISTED', 'CHECKED_IN', 'DECLINED', 'CANCELLED')),
	CONSTRAINT "registrations_partners_never_wait" CHECK(not ("registrations"."partner" and "registrations"."status" = 'WAITLISTED'))
);
--> statement-breakpoint
CREATE UNIQUE INDEX `registrations_id_unique` ON `registrations` (`id`);--> statement-breakpoint
CREATE UNIQUE INDEX `registrations_ticket_unique` ON `registrations` (`ticket`);--> statement-breakpoint
CREATE UNIQUE INDEX `registrations_one_an_address` ON `registrations` (`event_key`,`email`) WHERE "registrations"."status" != 'CANCELLED';--> statement-breakpoint
CREATE INDEX `registrations_event` ON `registrations` (`event_key`,`number`);--> statement-breakpoint
CREATE INDEX `registrations_status` ON `registrations` (`event_key`,`status`,`number`);--> statement-breakpoint
CREATE INDEX `registrations_email` ON `registrations` (`email`,`event_key`);--> statement-breakpoint
CREATE INDEX `registrations_user` ON `registrations` (`user_id`);--> statement-breakpoint
CREATE INDEX `registrations_questions` ON `registrations` (`questions_version`);--> statement-breakpoint
ALTER TABLE `outbox` ADD `attachment` text;