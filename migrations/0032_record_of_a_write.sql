ALTER TABLE `applied_writes` ADD `record_id` text;--> statement-breakpoint
-- Until now each of these records carried the key of the write that made it.
UPDATE `applied_writes` SET `record_id` = coalesce(
	(SELECT `id` FROM `quests` WHERE `post_key` = `applied_writes`.`id`),
	(SELECT `id` FROM `messages` WHERE `post_key` = `applied_writes`.`id`),
	(SELECT `id` FROM `event_messages` WHERE `post_key` = `applied_writes`.`id`),
	(SELECT `id` FROM `feedback_submissions` WHERE `post_key` = `applied_writes`.`id`)
);
