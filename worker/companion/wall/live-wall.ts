import { DurableObject } from 'cloudflare:workers';
import { eq } from 'drizzle-orm';
import { events } from '../../../drizzle/events.ts';
import { readScoreboard } from '../../contest/scoreboard.ts';
import type { Channel } from '../../events/screens.ts';
import { isOnShow, selectSessionsThatSeeDraft } from '../../events/viewed-event.ts';
import { Connection } from '../../platform/database/connection.ts';
import { openDatabase, withoutQuery } from '../../platform/database/drizzle.ts';
import { logError } from '../../platform/log.ts';
import { SECOND } from '../../platform/time.ts';
import { selectMeetings, toGraph, toMeetings, type Meeting } from './graph.ts';

/** The wall also checks D1 this often, in case a call to `catchUp` was lost. */
const CHECK_EVERY = 30 * SECOND;

const CLOSED = { hidden: 4404, failed: 1013 };

/** Kept on each socket, so that it outlives hibernation. */
interface Watcher {
  eventKey: string;
  /** Missing on sockets opened before scoreboards existed, which are all walls. */
  channel?: Channel;
  /** While the event is a draft, this session must still belong to someone who may see it. */
  sessionId: string;
  /** The number of the last connection that it was sent; null while it awaits a snapshot. */
  sent: number | null;
}

interface Screen {
  socket: WebSocket;
  watcher: Watcher;
  sent: Watcher['sent'];
}

/**
 * The open walls and scoreboards of one event. It stores no graph. When told that something
 * changed, it reads D1 from the last connection sent to each socket, so each socket gets every link
 * once, in order.
 */
export class LiveWall extends DurableObject<{ DB: D1Database }> {
  #pass: Promise<void> = Promise.resolve();
  #isQueued = false;
  #mustRedraw = false;
  /** The scoreboard as last sent. Hibernation clears it, and sending it again does no harm. */
  #scoreboard = '';

  constructor(ctx: DurableObjectState, env: { DB: D1Database }) {
    super(ctx, env);
    ctx.setWebSocketAutoResponse(new WebSocketRequestResponsePair('ping', 'pong'));
  }

  override async fetch(request: Request): Promise<Response> {
    const query = new URL(request.url).searchParams;
    const { 0: client, 1: server } = new WebSocketPair();
    this.ctx.acceptWebSocket(server);
    server.serializeAttachment({
      eventKey: query.get('event') ?? '',
      sessionId: query.get('session') ?? '',
      channel: query.get('channel') === 'scoreboard' ? 'scoreboard' : 'wall',
      sent: null,
    } satisfies Watcher);
    if ((await this.ctx.storage.getAlarm()) === null)
      await this.ctx.storage.setAlarm(Date.now() + CHECK_EVERY);
    this.ctx.waitUntil(this.catchUp());
    return new Response(null, { status: 101, webSocket: client });
  }

  /** One pass at a time. Calls that come during a pass share the next. */
  catchUp(): Promise<void> {
    if (this.#isQueued) return this.#pass;
    this.#isQueued = true;
    this.#pass = this.#pass.then(async () => {
      this.#isQueued = false;
      await this.#send().catch((error: unknown) => {
        logError('wall_failed', withoutQuery(error));
        // The screens reconnect, and start again from a snapshot.
        for (const socket of this.#open()) socket.close(CLOSED.failed, 'Try again');
      });
    });
    return this.#pass;
  }

  /** Sends every screen a new snapshot, for when someone who is already shown has changed. */
  redraw(): Promise<void> {
    this.#mustRedraw = true;
    return this.catchUp();
  }

  override async alarm(): Promise<void> {
    await this.catchUp();
    if (this.#open().length > 0) await this.ctx.storage.setAlarm(Date.now() + CHECK_EVERY);
  }

  override webSocketMessage(): void {
    // A wall only listens.
  }

  override webSocketClose(socket: WebSocket): void {
    socket.close();
  }

  #open(): WebSocket[] {
    return this.ctx.getWebSockets().filter(({ readyState }) => readyState === WebSocket.OPEN);
  }

  async #send(): Promise<void> {
    const screens = this.#open().map((socket): Screen => {
      const watcher = socket.deserializeAttachment() as Watcher;
      return { socket, watcher, sent: this.#mustRedraw ? null : watcher.sent };
    });
    this.#mustRedraw = false;
    const eventKey = screens[0]?.watcher.eventKey;
    if (!eventKey) return;
    const { wall = [], scoreboard = [] } = Object.groupBy(
      screens,
      ({ watcher }) => watcher.channel ?? 'wall',
    );

    const db = openDatabase(new Connection(this.env.DB.withSession('first-primary')));
    const [[event], insiders, rows, board] = await Promise.all([
      db.select({ isOnShow }).from(events).where(eq(events.key, eventKey)),
      selectSessionsThatSeeDraft(
        db,
        eventKey,
        screens.map(({ watcher }) => watcher.sessionId).filter(Boolean),
      ),
      wall.length > 0 &&
        Promise.all(selectMeetings(db, eventKey, Math.min(...wall.map(({ sent }) => sent ?? 0)))),
      scoreboard.length > 0 && readScoreboard(db, eventKey),
    ]);
    const allowed = (some: Screen[], exists: unknown) =>
      some.filter(({ socket, watcher }) => {
        if (socket.readyState !== WebSocket.OPEN) return false;
        const maySee =
          exists &&
          event &&
          (event.isOnShow || insiders.some(({ id }) => id === watcher.sessionId));
        if (!maySee) socket.close(CLOSED.hidden, 'Not found');
        return maySee;
      });
    if (rows) sendMeetings(allowed(wall, true), toMeetings(eventKey, ...rows));
    this.#sendScoreboard(allowed(scoreboard, board), JSON.stringify(board));
  }

  #sendScoreboard(screens: Screen[], message: string): void {
    for (const { socket, watcher, sent } of screens) {
      if (sent === null || message !== this.#scoreboard) socket.send(message);
      if (sent === null) socket.serializeAttachment({ ...watcher, sent: 0 } satisfies Watcher);
    }
    this.#scoreboard = message;
  }
}

function sendMeetings(walls: Screen[], meetings: Meeting[]): void {
  for (const [sent, group] of Map.groupBy(walls, (each) => each.sent)) {
    const messages =
      sent === null
        ? [JSON.stringify({ type: 'snapshot', ...toGraph(meetings) })]
        : meetings
            .filter(({ number }) => number > sent)
            .map(({ from, to, createdAt }) =>
              JSON.stringify({ type: 'connection', from, to, createdAt }),
            );
    for (const { socket, watcher } of messages.length > 0 ? group : []) {
      for (const message of messages) socket.send(message);
      socket.serializeAttachment({
        ...watcher,
        sent: meetings.at(-1)?.number ?? 0,
      } satisfies Watcher);
    }
  }
}
