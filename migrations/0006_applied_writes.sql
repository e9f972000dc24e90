CREATE TABLE `applied_writes` (
	`id` text PRIMARY KEY NOT NULL,
	`answer` text,
	`created_at` text NOT NULL
);
--> statement-breakpoint
CREATE INDEX `applied_writes_age` ON `applied_writes` (`created_at`);