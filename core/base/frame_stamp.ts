/** The number and times of one frame. The master makes it; every slave sees the same one. */
export interface FrameStamp {
  /** Counts from 0. */
  readonly frameNumber: number;
  /** Real seconds since the first frame. */
  readonly referenceTime: number;
  /** The seconds that animation follows. They can pause, or advance by a fixed step. */
  readonly simulationTime: number;
  /** Milliseconds since the Unix epoch. */
  readonly calendarTime: number;
}
