import { newAccount } from '../accounts/new-account.ts';
import type { Profile } from '../companion/profiles/profile.ts';
import type { GuildEvent } from '../events/event.ts';
import { commit } from '../platform/database/commit.ts';
import type { Cast } from './cast.ts';
import { visitorNamed, type Actor, type Stage } from './stage.ts';

const CIRCLES = [
  {
    major: 'Climate action',
    skills: ['TypeScript', 'Data', 'Maps'],
    names: [
      'Ada Mensah',
      'Bruno Costa',
      'Chiara Rossi',
      'Dev Patel',
      'Elif Kaya',
      'Finn Doyle',
      'Hana Sato',
      'Ivo Novak',
    ],
  },
  {
    major: 'Animal advocacy',
    skills: ['CSS', 'Accessibility', 'TypeScript'],
    names: [
      'Jamila Noor',
      'Kofi Boateng',
      'Lena Vogel',
      'Mateo Silva',
      'Nia Clarke',
      'Omar Aziz',
      'Pia Lund',
    ],
  },
  {
    major: 'AI safety',
    skills: ['Python', 'Testing', 'Data'],
    names: [
      'Quinn Avery',
      'Rosa Marín',
      'Sunil Rao',
      'Thea Berg',
      'Uma Iyer',
      'Viktor Horvat',
      'Wen Li',
    ],
  },
  {
    major: 'Mentor',
    skills: ['SQL', 'Testing', 'Rust'],
    names: [
      'Xavier Roy',
      'Yara Haddad',
      'Zola Dlamini',
      'Arlo Finch',
      'Bea Kowalski',
      'Cyrus Bell',
    ],
  },
];

const SHOWN = { avatar: true, headline: true, major: true, year: true, links: true };

/** Fills the running event with invented people, who mostly meet their own circle and now and then cross the room. */
export async function fillWall(
  stage: Stage,
  cast: Cast,
  event: GuildEvent,
  admit: (who: Actor) => Promise<unknown>,
): Promise<void> {
  const regulars = [
    [cast.student, cast.acme],
    [cast.secondStudent, cast.secondIntern],
    [cast.intern],
    [cast.admin],
  ];
  const circles: { actor: Actor; code: string }[][] = [];
  for (const [index, { major, skills, names }] of CIRCLES.entries()) {
    const people = [...(regulars[index] ?? [])];
    for (const name of names) {
      const scope = stage.later(0);
      const { email } = visitorNamed(name);
      const { id, write } = newAccount(scope, { name, email, role: 'GUEST', emailVerified: true });
      await commit(scope, [write]);
      await admit({ id, name, email });
      people.push({ id, name, email });
    }
    const circle = [];
    for (const [place, actor] of people.entries()) {
      const about = {
        major,
        skills: skills.filter((_, each) => (place + each) % 3 !== 2),
        visibility: SHOWN,
        onWall: place !== 6,
      };
      const { profile } = await stage.call<{ profile: Profile }>(
        0,
        actor,
        'PATCH',
        '/profiles/user',
        about,
      );
      circle.push({ actor, code: profile.connectCode });
    }
    circles.push(circle);
  }

  // A fixed sequence, so that every demo has the same graph.
  let seed = 7;
  const roll = () => (seed = (seed * 16_807) % 2_147_483_647) / 2_147_483_647;
  const pick = <Each>(list: Each[], bias = 1) => list[Math.floor(roll() ** bias * list.length)];
  for (let round = 0; round < 2; round++) {
    for (const circle of circles) {
      for (const { actor } of circle) {
        for (const met of [
          pick(circle, 1.8),
          roll() < 0.3 ? pick(pick(circles) ?? [], 2) : undefined,
        ]) {
          if (met && met.actor !== actor)
            await stage.post(0.015, actor, '/interactions', {
              eventID: event.id,
              year: event.year,
              code: met.code,
            });
        }
      }
    }
  }
}
