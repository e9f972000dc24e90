ALTER TABLE `quest_questions` ADD `company_id` text;--> statement-breakpoint
CREATE INDEX `quest_questions_company` ON `quest_questions` (`company_id`,`quest_id`) WHERE "quest_questions"."answer" is null;--> statement-breakpoint
ALTER TABLE `quest_requests` ADD `company_id` text;--> statement-breakpoint
CREATE INDEX `quest_requests_company` ON `quest_requests` (`company_id`,`kind`);--> statement-breakpoint
ALTER TABLE `registrations` ADD `ticket_hash` text;--> statement-breakpoint
CREATE INDEX `feedback_submissions_id` ON `feedback_submissions` (`id`);--> statement-breakpoint
CREATE INDEX `quests_desk_track` ON `quests` (`status`,`track`,`desk_place`) WHERE "quests"."status" = 'SUBMITTED';--> statement-breakpoint
UPDATE quest_questions SET company_id = (SELECT company_id FROM quests WHERE id = quest_id);
--> statement-breakpoint
UPDATE quest_requests SET company_id = (SELECT company_id FROM quests WHERE id = quest_id);
--> statement-breakpoint
CREATE TRIGGER quest_questions_name_company AFTER INSERT ON quest_questions BEGIN
  UPDATE quest_questions SET company_id = (SELECT company_id FROM quests WHERE id = new.quest_id) WHERE id = new.id;
END;
--> statement-breakpoint
CREATE TRIGGER quest_requests_name_company AFTER INSERT ON quest_requests BEGIN
  UPDATE quest_requests SET company_id = (SELECT company_id FROM quests WHERE id = new.quest_id)
  WHERE quest_id = new.quest_id AND kind = new.kind;
END;
--> statement-breakpoint
CREATE TRIGGER registrations_clear_ticket_hash AFTER UPDATE OF ticket ON registrations WHEN new.ticket != old.ticket BEGIN
  UPDATE registrations SET ticket_hash = NULL WHERE number = new.number;
END;
