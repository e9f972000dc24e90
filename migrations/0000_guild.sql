CREATE TABLE `companies` (
	`id` text PRIMARY KEY NOT NULL,
	`name` text NOT NULL,
	`created_at` text NOT NULL
);
--> statement-breakpoint
CREATE TABLE `identities` (
	`issuer` text NOT NULL,
	`subject` text NOT NULL,
	`user_id` text NOT NULL,
	`created_at` text NOT NULL,
	PRIMARY KEY(`issuer`, `subject`),
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `identities_user` ON `identities` (`user_id`);--> statement-breakpoint
CREATE TABLE `link_tokens` (
	`hash` text PRIMARY KEY NOT NULL,
	`user_id` text NOT NULL,
	`purpose` text NOT NULL,
	`expires_at` text NOT NULL,
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `link_tokens_user` ON `link_tokens` (`user_id`);--> statement-breakpoint
CREATE INDEX `link_tokens_expiry` ON `link_tokens` (`expires_at`);--> statement-breakpoint
CREATE TABLE `sessions` (
	`id` text PRIMARY KEY NOT NULL,
	`user_id` text NOT NULL,
	`user_agent` text,
	`created_at` text NOT NULL,
	`expires_at` text NOT NULL,
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `sessions_user` ON `sessions` (`user_id`);--> statement-breakpoint
CREATE INDEX `sessions_expiry` ON `sessions` (`expires_at`);--> statement-breakpoint
CREATE TABLE `users` (
	`id` text PRIMARY KEY NOT NULL,
	`name` text NOT NULL,
	`search_name` text NOT NULL,
	`email` text NOT NULL,
	`email_verified` integer DEFAULT false NOT NULL,
	`password_hash` text,
	`role` text NOT NULL,
	`company_id` text,
	`granted_rank` text DEFAULT 'F' NOT NULL,
	`xp` integer DEFAULT 0 NOT NULL,
	`active` integer DEFAULT true NOT NULL,
	`muted_mail` text DEFAULT '[]' NOT NULL,
	`has_public_card` integer DEFAULT false NOT NULL,
	`deleted_at` text,
	`created_at` text NOT NULL,
	FOREIGN KEY (`company_id`) REFERENCES `companies`(`id`) ON UPDATE no action ON DELETE no action,
	CONSTRAINT "users_role_known" CHECK("users"."role" in ('GUEST', 'ADVENTURER', 'COMPANY', 'REVIEWER', 'ADMIN')),
	CONSTRAINT "users_rank_known" CHECK("users"."granted_rank" in ('F', 'E', 'D', 'C', 'B', 'A', 'S')),
	CONSTRAINT "users_company_matches_role" CHECK(("users"."role" = 'COMPANY') = ("users"."company_id" is not null))
);
--> statement-breakpoint
CREATE UNIQUE INDEX `users_email_unique` ON `users` (`email`);--> statement-breakpoint
CREATE INDEX `users_role` ON `users` (`role`,`id`);--> statement-breakpoint
CREATE INDEX `users_company` ON `users` (`company_id`);--> statement-breakpoint
CREATE INDEX `users_xp` ON `users` (`role`,`xp`,`id`);--> statement-breakpoint
CREATE TABLE `bootcamp_links` (
	`user_id` text PRIMARY KEY NOT NULL,
	`bootcamp_student_id` text NOT NULL,
	`bootcamp_track` text NOT NULL,
	`bootcamp_week` integer NOT NULL,
	`enrolled_at` text NOT NULL,
	`graduated_at` text,
	`tutorial_quest_1_complete` integer NOT NULL,
	`tutorial_quest_2_complete` integer NOT NULL,
	`eligible_for_real_quests` integer GENERATED ALWAYS AS (tutorial_quest_1_complete and tutorial_quest_2_complete) VIRTUAL NOT NULL,
	`created_at` text NOT NULL,
	`updated_at` text NOT NULL,
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE cascade,
	CONSTRAINT "bootcamp_links_track_known" CHECK("bootcamp_links"."bootcamp_track" in ('animal_advocacy', 'climate_action', 'ai_safety', 'hybrid')),
	CONSTRAINT "bootcamp_links_week_in_range" CHECK("bootcamp_links"."bootcamp_week" between 1 and 10)
);
--> statement-breakpoint
CREATE UNIQUE INDEX `bootcamp_links_bootcamp_student_id_unique` ON `bootcamp_links` (`bootcamp_student_id`);--> statement-breakpoint
CREATE TABLE `webhook_deliveries` (
	`id` text PRIMARY KEY NOT NULL,
	`webhook_id` text,
	`outcome` text NOT NULL,
	`status` integer NOT NULL,
	`reason` text,
	`bootcamp_student_id` text,
	`user_id` text,
	`created_at` text NOT NULL,
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE UNIQUE INDEX `webhook_deliveries_applied_once` ON `webhook_deliveries` (`webhook_id`) WHERE "webhook_deliveries"."user_id" is not null;--> statement-breakpoint
CREATE INDEX `webhook_deliveries_user` ON `webhook_deliveries` (`user_id`,`created_at`);--> statement-breakpoint
CREATE TABLE `check_suites` (
	`arrival` integer PRIMARY KEY NOT NULL,
	`repository` text NOT NULL,
	`head_sha` text NOT NULL,
	`suite_id` integer NOT NULL,
	`app_id` integer NOT NULL,
	`on_default_branch` integer NOT NULL,
	`passed` integer NOT NULL,
	`first_completed_at` text NOT NULL,
	`completed_at` text NOT NULL
);
--> statement-breakpoint
CREATE UNIQUE INDEX `check_suites_commit` ON `check_suites` (`repository`,`head_sha`,`suite_id`);--> statement-breakpoint
CREATE INDEX `check_suites_order` ON `check_suites` (`repository`,`first_completed_at`);--> statement-breakpoint
CREATE TABLE `pull_requests` (
	`repository` text NOT NULL,
	`number` integer NOT NULL,
	`head_sha` text NOT NULL,
	`former_heads` text NOT NULL,
	`updated_at` text NOT NULL,
	`checks` text NOT NULL,
	PRIMARY KEY(`repository`, `number`)
);
--> statement-breakpoint
CREATE INDEX `pull_requests_head` ON `pull_requests` (`repository`,`head_sha`);--> statement-breakpoint
CREATE INDEX `pull_requests_recent` ON `pull_requests` (`repository`,`updated_at`);--> statement-breakpoint
CREATE TABLE `messages` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`quest_id` text NOT NULL,
	`thread` text NOT NULL,
	`author_id` text NOT NULL,
	`side` text NOT NULL,
	`party_id` text,
	`body` text NOT NULL,
	`post_key` text NOT NULL,
	`created_at` text NOT NULL,
	FOREIGN KEY (`quest_id`) REFERENCES `quests`(`id`) ON UPDATE no action ON DELETE cascade,
	FOREIGN KEY (`author_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE UNIQUE INDEX `messages_post_key_unique` ON `messages` (`post_key`);--> statement-breakpoint
CREATE INDEX `messages_thread` ON `messages` (`quest_id`,`thread`,`id`);--> statement-breakpoint
CREATE INDEX `messages_author` ON `messages` (`author_id`);--> statement-breakpoint
CREATE TABLE `membership_applications` (
	`id` text PRIMARY KEY NOT NULL,
	`user_id` text NOT NULL,
	`message` text NOT NULL,
	`status` text NOT NULL,
	`reply` text,
	`created_at` text NOT NULL,
	`decided_at` text,
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `applications_user` ON `membership_applications` (`user_id`,`id`);--> statement-breakpoint
CREATE INDEX `applications_status` ON `membership_applications` (`status`,`id`);--> statement-breakpoint
CREATE UNIQUE INDEX `applications_one_pending` ON `membership_applications` (`user_id`) WHERE "membership_applications"."status" = 'PENDING';--> statement-breakpoint
CREATE TABLE `notifications` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`user_id` text NOT NULL,
	`kind` text NOT NULL,
	`text` text NOT NULL,
	`url` text NOT NULL,
	`quest_id` text,
	`created_at` text NOT NULL,
	`read_at` text,
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE cascade,
	FOREIGN KEY (`quest_id`) REFERENCES `quests`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `notifications_user` ON `notifications` (`user_id`,`id`);--> statement-breakpoint
CREATE INDEX `notifications_unread` ON `notifications` (`user_id`,`read_at`) WHERE "notifications"."read_at" is null;--> statement-breakpoint
CREATE INDEX `notifications_quest` ON `notifications` (`quest_id`);--> statement-breakpoint
CREATE TABLE `parties` (
	`id` text PRIMARY KEY NOT NULL,
	`quest_id` text NOT NULL,
	`name` text NOT NULL,
	`created_at` text NOT NULL,
	`disbanded_at` text,
	FOREIGN KEY (`quest_id`) REFERENCES `quests`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `parties_quest` ON `parties` (`quest_id`);--> statement-breakpoint
CREATE UNIQUE INDEX `parties_one_a_quest` ON `parties` (`quest_id`) WHERE "parties"."disbanded_at" is null;--> statement-breakpoint
CREATE TABLE `party_invitations` (
	`quest_id` text NOT NULL,
	`user_id` text NOT NULL,
	`created_at` text NOT NULL,
	PRIMARY KEY(`quest_id`, `user_id`),
	FOREIGN KEY (`quest_id`) REFERENCES `quests`(`id`) ON UPDATE no action ON DELETE cascade,
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE INDEX `party_invitations_user` ON `party_invitations` (`user_id`);--> statement-breakpoint
CREATE TABLE `party_members` (
	`quest_id` text NOT NULL,
	`user_id` text NOT NULL,
	`party_id` text NOT NULL,
	`leader` integer NOT NULL,
	`quest_status` text NOT NULL,
	`quest_shelf` text NOT NULL,
	`joined_at` text NOT NULL,
	PRIMARY KEY(`quest_id`, `user_id`),
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE no action,
	FOREIGN KEY (`party_id`) REFERENCES `parties`(`id`) ON UPDATE no action ON DELETE cascade,
	FOREIGN KEY (`quest_id`,`quest_status`,`quest_shelf`) REFERENCES `quests`(`id`,`status`,`shelf`) ON UPDATE cascade ON DELETE cascade
);
--> statement-breakpoint
CREATE INDEX `party_members_user` ON `party_members` (`user_id`,`quest_status`,`quest_id`);--> statement-breakpoint
CREATE INDEX `party_members_shelf` ON `party_members` (`user_id`,`quest_shelf`,`quest_id`);--> statement-breakpoint
CREATE INDEX `party_members_party` ON `party_members` (`party_id`);--> statement-breakpoint
CREATE UNIQUE INDEX `party_members_one_leader` ON `party_members` (`quest_id`) WHERE "party_members"."leader" = 1;--> statement-breakpoint
CREATE TABLE `outbox` (
	`id` integer PRIMARY KEY AUTOINCREMENT NOT NULL,
	`recipient` text NOT NULL,
	`subject` text NOT NULL,
	`body` text NOT NULL,
	`link_label` text NOT NULL,
	`link_url` text,
	`created_at` text NOT NULL,
	`attempts` integer NOT NULL,
	`next_attempt_at` text,
	`last_error` text,
	`sent_at` text
);
--> statement-breakpoint
CREATE INDEX `outbox_due` ON `outbox` (`next_attempt_at`) WHERE "outbox"."next_attempt_at" is not null;--> statement-breakpoint
CREATE INDEX `outbox_sent` ON `outbox` (`sent_at`);--> statement-breakpoint
CREATE TABLE `preconditions` (
	`holds` integer NOT NULL,
	CONSTRAINT "precondition_holds" CHECK("preconditions"."holds" = 1)
);
--> statement-breakpoint
CREATE TABLE `clock_firings` (
	`quest_id` text NOT NULL,
	`clock` text NOT NULL,
	`occasion` text NOT NULL,
	`fired_at` text NOT NULL,
	PRIMARY KEY(`quest_id`, `clock`, `occasion`),
	FOREIGN KEY (`quest_id`) REFERENCES `quests`(`id`) ON UPDATE no action ON DELETE cascade
);
--> statement-breakpoint
CREATE TABLE `quest_history` (
	`quest_id` text NOT NULL,
	`version` integer NOT NULL,
	`step` text NOT NULL,
	`from_status` text,
	`to_status` text NOT NULL,
	`actor_id` text,
	`party_id` text,
	`notes` text,
	`created_at` text NOT NULL,
	PRIMARY KEY(`quest_id`, `version`),
	FOREIGN KEY (`quest_id`) REFERENCES `quests`(`id`) ON UPDATE no action ON DELETE cascade,
	FOREIGN KEY (`actor_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE TABLE `quests` (
	`search_key` integer PRIMARY KEY NOT NULL,
	`id` text NOT NULL,
	`search_text` text DEFAULT '' NOT NULL,
	`version` integer NOT NULL,
	`status` text NOT NULL,
	`status_since` text NOT NULL,
	`title` text NOT NULL,
	`description` text NOT NULL,
	`rank` text NOT NULL,
	`track` text NOT NULL,
	`acceptance_criteria` text NOT NULL,
	`criteria_fixed` integer DEFAULT false NOT NULL,
	`deliverables` text NOT NULL,
	`tech_stack` text NOT NULL,
	`repo_url` text,
	`estimated_hours` real,
	`deadline` text,
	`party_size` integer NOT NULL,
	`xp_reward` integer NOT NULL,
	`agreed_revisions` integer NOT NULL,
	`max_revisions` integer NOT NULL,
	`revision_count` integer DEFAULT 0 NOT NULL,
	`company_id` text,
	`parent_quest_id` text,
	`tutorial` integer,
	`learner_id` text,
	`is_showcased` integer DEFAULT false NOT NULL,
	`posted_by` text,
	`post_key` text,
	`acknowledged_wording` text,
	`created_at` text NOT NULL,
	`shelf` text GENERATED ALWAYS AS (status || ' ' || iif(tutorial is null, track || ' ' || rank, 'TUTORIAL')) VIRTUAL NOT NULL,
	FOREIGN KEY (`company_id`) REFERENCES `companies`(`id`) ON UPDATE no action ON DELETE no action,
	FOREIGN KEY (`parent_quest_id`) REFERENCES `quests`(`id`) ON UPDATE no action ON DELETE no action,
	FOREIGN KEY (`learner_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE no action,
	FOREIGN KEY (`posted_by`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE no action,
	CONSTRAINT "quests_status_known" CHECK("quests"."status" in ('OPEN', 'IN_PROGRESS', 'SUBMITTED', 'DELIVERED', 'REVISION_REQUESTED', 'ESCALATED', 'COMPLETED', 'CANCELLED')),
	CONSTRAINT "quests_rank_known" CHECK("quests"."rank" in ('F', 'E', 'D', 'C', 'B', 'A', 'S')),
	CONSTRAINT "quests_track_known" CHECK("quests"."track" in ('INTERN', 'BOOTCAMP')),
	CONSTRAINT "quests_revisions_within_limit" CHECK("quests"."revision_count" between 0 and "quests"."max_revisions")
);
--> statement-breakpoint
CREATE UNIQUE INDEX `quests_id_unique` ON `quests` (`id`);--> statement-breakpoint
CREATE INDEX `quests_shelf` ON `quests` (`shelf`,`id`);--> statement-breakpoint
CREATE INDEX `quests_track` ON `quests` (`track`,`id`);--> statement-breakpoint
CREATE INDEX `quests_company` ON `quests` (`company_id`,`id`);--> statement-breakpoint
CREATE INDEX `quests_company_shelf` ON `quests` (`company_id`,`shelf`,`id`);--> statement-breakpoint
CREATE INDEX `quests_company_track` ON `quests` (`company_id`,`track`,`id`);--> statement-breakpoint
CREATE INDEX `quests_waiting` ON `quests` (`status`,`status_since`,`id`);--> statement-breakpoint
CREATE INDEX `quests_parent` ON `quests` (`parent_quest_id`,`id`) WHERE "quests"."parent_quest_id" is not null;--> statement-breakpoint
CREATE UNIQUE INDEX `quests_place` ON `quests` (`id`,`status`,`shelf`);--> statement-breakpoint
CREATE UNIQUE INDEX `quests_post_key` ON `quests` (`post_key`) WHERE "quests"."post_key" is not null;--> statement-breakpoint
CREATE UNIQUE INDEX `quests_one_copy_each` ON `quests` (`learner_id`,`tutorial`) WHERE "quests"."learner_id" is not null;--> statement-breakpoint
CREATE TABLE `xp_ledger` (
	`quest_id` text NOT NULL,
	`user_id` text NOT NULL,
	`xp` integer NOT NULL,
	`created_at` text NOT NULL,
	PRIMARY KEY(`quest_id`, `user_id`),
	FOREIGN KEY (`quest_id`) REFERENCES `quests`(`id`) ON UPDATE no action ON DELETE no action,
	FOREIGN KEY (`user_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE INDEX `xp_ledger_user` ON `xp_ledger` (`user_id`,`created_at`);--> statement-breakpoint
CREATE TABLE `revisions` (
	`id` text PRIMARY KEY NOT NULL,
	`quest_id` text NOT NULL,
	`unmet_criteria` text NOT NULL,
	`description` text NOT NULL,
	`is_new_scope` integer NOT NULL,
	`status` text NOT NULL,
	`deadline` text,
	`created_at` text NOT NULL,
	`resolved_at` text,
	FOREIGN KEY (`quest_id`) REFERENCES `quests`(`id`) ON UPDATE no action ON DELETE cascade,
	CONSTRAINT "revisions_status_known" CHECK("revisions"."status" in ('PENDING', 'IN_PROGRESS', 'ESCALATED', 'RESOLVED')),
	CONSTRAINT "revisions_resolved_has_time" CHECK(("revisions"."status" = 'RESOLVED') = ("revisions"."resolved_at" is not null))
);
--> statement-breakpoint
CREATE INDEX `revisions_quest` ON `revisions` (`quest_id`,`id`);--> statement-breakpoint
CREATE UNIQUE INDEX `revisions_one_open` ON `revisions` (`quest_id`) WHERE "revisions"."resolved_at" is null;--> statement-breakpoint
CREATE TABLE `submissions` (
	`id` text PRIMARY KEY NOT NULL,
	`quest_id` text NOT NULL,
	`quest_version` integer NOT NULL,
	`party_id` text NOT NULL,
	`url` text NOT NULL,
	`notes` text,
	`created_at` text NOT NULL,
	`review_decision` text,
	`review_notes` text,
	`reviewer_id` text,
	`reviewed_at` text,
	`delivered_at` text,
	`pull_repository` text,
	`pull_number` integer,
	`awaits_checks` integer DEFAULT false NOT NULL,
	`recorded_checks` text,
	`recorded_commit` text,
	`checks_override` text,
	`checks_confirmed` integer DEFAULT false NOT NULL,
	FOREIGN KEY (`quest_id`) REFERENCES `quests`(`id`) ON UPDATE no action ON DELETE cascade,
	FOREIGN KEY (`reviewer_id`) REFERENCES `users`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE UNIQUE INDEX `submissions_quest` ON `submissions` (`quest_id`,`quest_version`);--> statement-breakpoint
CREATE INDEX `submissions_awaiting` ON `submissions` (`pull_repository`) WHERE "submissions"."awaits_checks" = 1;