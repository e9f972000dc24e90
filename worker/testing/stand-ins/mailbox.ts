/** Stands in for the mail service behind the `send_email` binding. */
export const mailbox = {
  sent: [],
  send(mail) {
    mailbox.sent.push(mail);
    return Promise.resolve({ messageId: 'stand-in' });
  },
};

export const mailTo = (address) => mailbox.sent.filter((mail) => mail.to === address);

export const tokenMailedTo = (address) =>
  /token=([\w-]+)/.exec(mailTo(address).findLast((mail) => mail.text.includes('token=')).text)[1];
