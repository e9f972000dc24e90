ALTER TABLE `second_steps` ADD `unsaved_recovery_hashes` text;--> statement-breakpoint
ALTER TABLE `check_suites` ADD `awaits_approval` integer DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE `endpoints` ADD `rests_until` text;--> statement-breakpoint
CREATE INDEX `endpoint_deliveries_waiting` ON `endpoint_deliveries` (`endpoint_id`,`id`) WHERE "endpoint_deliveries"."next_attempt_at" is not null;