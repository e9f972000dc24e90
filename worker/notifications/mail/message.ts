export interface MailFile {
  filename: string;
  type: string;
  content: Buffer;
  /** For a picture that the HTML shows. */
  contentId?: string;
}

/** A mail as it is handed over. */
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
  /** The signal says that the mail has been given up on, for a transport that can stop. */
  send: (message: Message, signal: AbortSignal) => Promise<unknown>;
  close?: () => void;
}
