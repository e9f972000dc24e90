import { backup, restore } from './backup/commands.ts';
import { onboard } from './local/onboard.ts';
import { start } from './local/start.ts';
import { runCommand, UsageError } from './tools.ts';
import manifest from '../package.json' with { type: 'json' };

const WHICH_GUILD = `  --data DIR    The guild that is kept under DIR
  --no-demo     With no --data: the real guild, not the demo`;

const DEPLOYED = `  --env NAME    A deployed guild instead: that environment of ./wrangler.toml`;

const COMMANDS = {
  start: {
    run: start,
    usage: 'start [--port N] [--data DIR] [--no-demo]',
    about: 'Runs the whole product on this machine.',
    options: `  --port N      Serve on this port (default 8787)
  --data DIR    Keep the database, uploads and generated secrets under DIR
  --no-demo     Start empty, and print a link that creates the first admin`,
  },
  backup: {
    run: backup,
    usage: 'backup FILE [--data DIR] [--no-demo] [--env NAME] [--allow-torn]',
    about: "Copies a guild's database and uploads to a new SQLite file. The guild may be running.",
    options: `${WHICH_GUILD}\n${DEPLOYED}
  --allow-torn  With --env: accept rows of different moments from a guild that is never still`,
  },
  restore: {
    run: restore,
    usage: 'restore FILE [--data DIR] [--no-demo] [--env NAME]',
    about:
      'Loads a backup, from this version or an older one, into a guild that has no accounts yet.',
    options: `${WHICH_GUILD}\n${DEPLOYED}`,
  },
  onboard: {
    run: onboard,
    usage: 'onboard [--url URL] [--data DIR] [--no-demo] [options]',
    about: 'Sends a signed test call to the bootcamp webhook.',
    options: `  --url URL     Where the guild is served (by default, where it was last started)
${WHICH_GUILD}
  --id ID, --name NAME, --email ADDRESS, --track TRACK, --week N
                The student to enrol; by default a new test student

The secret is BOOTCAMP_WEBHOOK_SECRET, from the environment or else from that guild.`,
  },
};

const OVERVIEW = `Usage: guildhall COMMAND

${Object.values(COMMANDS)
  .map(({ usage, about }) => `  ${usage}\n      ${about}`)
  .join('\n')}

Add --help to a command for its options. --version prints the version.`;

await runCommand(async () => {
  const [name = '--help', ...args] = process.argv.slice(2);
  const [, command] = Object.entries(COMMANDS).find(([each]) => each === name) ?? [];
  const isHelp = (word: string) => ['--help', '-h'].includes(word);
  if (isHelp(name) || name === 'help') console.log(OVERVIEW);
  else if (name === '--version') console.log(manifest.version);
  else if (!command) throw new UsageError(`There is no command "${name}".\n\n${OVERVIEW}`);
  else if (args.some(isHelp))
    console.log(`Usage: guildhall ${command.usage}\n\n${command.about}\n\n${command.options}`);
  else await command.run(args);
});
