export interface MailFile {
  filename: string;
  type: string;
  content: Buffer;
  /** For a picture that the HTML shows. */
  contentId?: string;
}

/** A mail as the transport receives it. */
export interface Message {
  from: { name: string; email: string };
  to: string;
  replyTo?: string;
  subject: string;
  text: string;
  html: string;
  headers?: Record<string, string>;
  attachments: MailFile[];
}

export interface Transport {
  /** How many mails it sends at once. */
  lanes: number;
  /** The signal aborts when the mail's deadline has passed. */
  send: (message: Message, signal: AbortSignal) => Promise<unknown>;
  close?: () => void;
}
