/** A request that is refused, with the status to answer and words for the operator. */
export class HttpError extends Error {
  override name = "HttpError";

  /** `details` go into the answer beside the message. */
  constructor(readonly status: number, message: string, readonly details: object = {}) {
    super(message);
  }
}
