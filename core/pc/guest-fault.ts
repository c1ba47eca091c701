/** Thrown from a trap when the guest cannot go on. The machine stops, shows the message and offers a reset. */
export class GuestFault extends Error {
  override readonly name: string = 'GuestFault';
}
