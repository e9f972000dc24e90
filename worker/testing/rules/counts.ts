const differences = (kept, actual) =>
  `select * from (${kept} except ${actual}) union all select * from (${actual} except ${kept})`;

/** What triggers keep, each as a query that finds where it differs from the rows that it stands for. */
export const MISCOUNTS = {
  'a wrong count of registrations': differences(
    'select event_key, status, count from registration_counts where count != 0',
    'select event_key, status, count(*) from registrations group by 1, 2',
  ),
  'a wrong count of unread notifications': differences(
    'select user_id, about, count from unread_counts',
    `select user_id, value, count(*) from notifications, json_each(json_array('*', coalesce(quest_id, '')))
      where read_at is null group by 1, 2`,
  ),
  "a question or request that does not name its quest's company": `select quest_id
    from (select quest_id, company_id from quest_questions union select quest_id, company_id from quest_requests) as asking
    join quests on quests.id = quest_id where asking.company_id is not quests.company_id`,
  'a registration that is wrongly marked as billed or not': differences(
    'select id from registrations where is_billed',
    'select registration_id from payments where registration_id is not null',
  ),
};
