-- The parts of a quest now close its requests and erase its access notes, in the batch of the step.
DROP TRIGGER quests_close_requests;
--> statement-breakpoint
DROP TRIGGER quests_erase_access_notes;
