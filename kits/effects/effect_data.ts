/** What an effect's stage carries besides its state, which has the source as its Program. */
export interface EffectData {
  readonly name: string;
  /** Its place in its chain. */
  readonly index: number;
}
