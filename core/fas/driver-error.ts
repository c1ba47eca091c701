/** A refusal by the driver, with the code that UNIX gives it. */
export class DriverError extends Error {
  override readonly name: string = 'DriverError';

  constructor(
    readonly code: 'EBUSY' | 'ENXIO' | 'EINTR' | 'EBADF',
    message: string,
  ) {
    super(message);
  }
}
