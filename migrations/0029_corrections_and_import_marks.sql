CREATE TABLE `import_marks` (
	`seal` text PRIMARY KEY NOT NULL,
	`created_at` text NOT NULL
);
--> statement-breakpoint
CREATE INDEX `import_marks_age` ON `import_marks` (`created_at`);--> statement-breakpoint
ALTER TABLE `bootcamp_links` ADD `cohort_key` text;--> statement-breakpoint
ALTER TABLE `bootcamp_links` ADD `corrections` text DEFAULT '{}' NOT NULL;--> statement-breakpoint
CREATE INDEX `bootcamp_links_cohort_key` ON `bootcamp_links` (`cohort_key`);--> statement-breakpoint
-- Corrections made so far are in the audit log. An import logs its changes there too, at its own instant.
UPDATE bootcamp_links SET corrections = (
  SELECT json_group_object(field, replaced) FROM (
    SELECT change.key AS field, change.value ->> 'from' AS replaced, min(edit.id)
    FROM audit_entries AS edit, json_each(edit.changes) AS change
    WHERE edit.subject_id = bootcamp_links.user_id
      AND edit.action = 'PERSON_CHANGED'
      AND edit.actor_id != edit.subject_id
      AND edit.created_at >= bootcamp_links.enrolled_at
      AND change.key IN ('name', 'bootcampStudentId', 'cohort')
      AND change.value ->> 'to' IS iif(
        change.key = 'name',
        (SELECT name FROM users WHERE id = bootcamp_links.user_id),
        iif(change.key = 'cohort', bootcamp_links.cohort, bootcamp_links.bootcamp_student_id)
      )
      AND edit.created_at NOT IN (SELECT created_at FROM audit_entries WHERE subject_id = 'roster')
    GROUP BY change.key
  )
);
