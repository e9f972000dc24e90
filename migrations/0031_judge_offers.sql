ALTER TABLE `offers` ADD `is_judge` integer DEFAULT false NOT NULL;
--> statement-breakpoint
-- Before offers_end_stand_in, which could not delete a stand-in that is still on a panel.
CREATE TRIGGER offers_end_judge BEFORE DELETE ON offers WHEN old.is_judge BEGIN
  DELETE FROM judges WHERE event_key = old.event_key AND user_id = old.user_id;
END;
