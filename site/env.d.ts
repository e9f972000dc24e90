type Bindings = import('../worker/platform/scope.ts').Bindings;

/* eslint-disable @typescript-eslint/no-empty-object-type -- these merge into the platform's own */
interface Env extends Bindings {}

declare namespace Cloudflare {
  interface Env extends Bindings {}
}

declare namespace App {
  interface Locals {
    api: import('../worker/client.ts').Api;
    viewer: import('../worker/accounts/user.ts').User | null;
    /** The `slug/year` of the event whose ticket opened this session. There is then no viewer. */
    ticketFor: string | undefined;
    unread: import('../worker/page-frame.ts').Frame['unread'];
    /** Awaited as a page is drawn, so that it shares a trip with the page's reads. */
    branding: Promise<import('../worker/platform/guild-settings/branding.ts').Branding>;
    /**
     * The guild's zone, set once `branding` has arrived, which every layout waits for. Components in
     * long lists read it from here, because Astro draws a component that awaits far more slowly.
     */
    timeZone: string;
    /** See portal/caching.ts. */
    isSameForStrangers: boolean | undefined;
    /** The fields of a post. */
    posted: import('./portal/forms/posted-form.ts').Fields | undefined;
    /** Says for whom this page's forms were drawn. See portal/forms/interruptions.ts. */
    formMark: string | undefined;
    turnAt: (
      record: string,
      posted: string,
    ) => Promise<import('../worker/platform/forms/turns.ts').Turn>;
    /** Notifications that this page marks as read, which the header's count still holds. */
    justRead?: number;
    /** Why the error page is drawn in place of the page that was asked for. */
    pageError?: import('./portal/api.ts').PageError;
    /** What the last form did, shown once. */
    flash: string | undefined;
    isDemo: boolean;
    /** The base of addresses that leave the page, in a QR code or a link preview. */
    publicUrl: string;
    looksUpVenues: boolean;
    /** Set where the guild has a GitHub App. */
    github: { canProve: boolean } | undefined;
    /** The OpenID Connect provider's name, where one is configured. */
    provider: string | undefined;
  }
}
