CREATE TABLE `feedback_forms` (
	`event_key` text NOT NULL,
	`form_type` text NOT NULL,
	`enabled` integer NOT NULL,
	`questions` text NOT NULL,
	`available` integer GENERATED ALWAYS AS (enabled and json_array_length(questions) > 1) VIRTUAL NOT NULL,
	PRIMARY KEY(`event_key`, `form_type`),
	FOREIGN KEY (`event_key`) REFERENCES `events`(`key`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `feedback_submissions` (
	`number` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`id` text NOT NULL,
	`event_key` text NOT NULL,
	`form_type` text NOT NULL,
	`respondent_name` text,
	`respondent_email` text,
	`questions_version` text NOT NULL,
	`responses` text NOT NULL,
	`post_key` text NOT NULL,
	`created_at` text NOT NULL,
	FOREIGN KEY (`event_key`) REFERENCES `events`(`key`) ON UPDATE no action ON DELETE no action,
	FOREIGN KEY (`questions_version`) REFERENCES `question_sets`(`version`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE UNIQUE INDEX `feedback_submissions_post_key_unique` ON `feedback_submissions` (`post_key`);--> statement-breakpoint
CREATE INDEX `feedback_submissions_form` ON `feedback_submissions` (`event_key`,`form_type`,`number`);--> statement-breakpoint
CREATE INDEX `feedback_submissions_questions` ON `feedback_submissions` (`questions_version`,`form_type`);--> statement-breakpoint
CREATE INDEX `feedback_submissions_email` ON `feedback_submissions` (`respondent_email`);