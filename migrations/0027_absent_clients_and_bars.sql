ALTER TABLE `companies` ADD `absence` text;--> statement-breakpoint
CREATE INDEX `companies_absent` ON `companies` (`absence`) WHERE "companies"."absence" is not null;--> statement-breakpoint
ALTER TABLE `guild` ADD `review_revisions` integer;--> statement-breakpoint
ALTER TABLE `quests` ADD `barred_ids` text DEFAULT '[]' NOT NULL;--> statement-breakpoint
CREATE INDEX `quests_with_bars` ON `quests` (`status`) WHERE "quests"."barred_ids" != '[]';--> statement-breakpoint
CREATE INDEX `users_granted_rank` ON `users` (`role`,`granted_rank`);
--> statement-breakpoint
-- The CLIENT_AWAY hold follows the accounts of the company, whichever route or race changes them.
CREATE TRIGGER companies_hold_while_absent AFTER UPDATE OF absence ON companies
WHEN (new.absence IS NULL) != (old.absence IS NULL) BEGIN
  UPDATE quests SET holds = (SELECT json_group_array(value) FROM (
    SELECT value FROM json_each(quests.holds) WHERE value != 'CLIENT_AWAY'
    UNION SELECT 'CLIENT_AWAY' WHERE new.absence IS NOT NULL
  )) WHERE company_id = new.id AND status = 'OPEN';
END;
--> statement-breakpoint
CREATE TRIGGER quests_hold_posted_while_absent AFTER INSERT ON quests
WHEN new.status = 'OPEN' AND (SELECT absence FROM companies WHERE id = new.company_id) IS NOT NULL BEGIN
  UPDATE quests SET holds = (SELECT json_group_array(value) FROM (SELECT value FROM json_each(quests.holds) UNION SELECT 'CLIENT_AWAY'))
  WHERE id = new.id;
END;
--> statement-breakpoint
CREATE TRIGGER quests_hold_reopened_while_absent AFTER UPDATE OF status, company_id ON quests WHEN new.status = 'OPEN' BEGIN
  UPDATE quests SET holds = (SELECT json_group_array(value) FROM (
    SELECT value FROM json_each(quests.holds) WHERE value != 'CLIENT_AWAY'
    UNION SELECT 'CLIENT_AWAY' FROM companies WHERE companies.id = new.company_id AND absence IS NOT NULL
  )) WHERE id = new.id;
END;
--> statement-breakpoint
CREATE TRIGGER users_staff_company AFTER INSERT ON users WHEN new.company_id IS NOT NULL AND new.active BEGIN
  UPDATE companies SET absence = NULL WHERE id = new.company_id AND absence IS NOT NULL;
END;
--> statement-breakpoint
CREATE TRIGGER users_change_company AFTER UPDATE OF active, company_id ON users
WHEN new.active != old.active OR new.company_id IS NOT old.company_id BEGIN
  UPDATE companies SET absence = (
    SELECT iif(count(*) = 0, 'LEFT', iif(max(active), NULL, 'PAUSED')) FROM users WHERE company_id = companies.id
  ) WHERE id IN (old.company_id, new.company_id);
END;
--> statement-breakpoint
CREATE TRIGGER users_leave_company AFTER DELETE ON users WHEN old.company_id IS NOT NULL BEGIN
  UPDATE companies SET absence = (
    SELECT iif(count(*) = 0, 'LEFT', iif(max(active), NULL, 'PAUSED')) FROM users WHERE company_id = companies.id
  ) WHERE id = old.company_id;
END;
--> statement-breakpoint
UPDATE companies SET absence = iif(EXISTS (SELECT 1 FROM users WHERE company_id = companies.id), 'PAUSED', 'LEFT')
WHERE NOT EXISTS (SELECT 1 FROM users WHERE company_id = companies.id AND active);
--> statement-breakpoint
-- An earlier ruling bars the members of the party that it disbanded.
UPDATE quests SET barred_ids = (
  SELECT json_group_array(actor_id) FROM (
    SELECT DISTINCT joined.actor_id FROM quest_history AS ruling
    JOIN parties ON parties.quest_id = ruling.quest_id AND parties.disbanded_at = ruling.created_at
    JOIN quest_history AS joined ON joined.quest_id = ruling.quest_id AND joined.party_id = parties.id AND joined.step IN ('CLAIMED', 'JOINED')
    WHERE ruling.quest_id = quests.id AND ruling.step = 'RULED_REASSIGN' AND NOT EXISTS (
      SELECT 1 FROM quest_history AS parted WHERE parted.quest_id = joined.quest_id AND parted.version > joined.version
        AND parted.party_id = joined.party_id AND parted.actor_id = joined.actor_id AND parted.step = 'LEFT'
    )
  )
) WHERE status = 'OPEN' AND id IN (SELECT quest_id FROM quest_history WHERE step = 'RULED_REASSIGN');
