/** Helps with messages about what users typed. */
export { listOf, nearestName } from "../../core/base/nearest.ts";

/** A user's value as it appears in a message: quoted, on one line and not too long. */
export function show(value: unknown): string {
  const text = typeof value === "number" ? String(value) : JSON.stringify(value) ?? "nothing";
  const plain = text.replace(/[\x7f-\x9f]/g, "?");
  return plain.length > 80 ? `${plain.slice(0, 77)}...` : plain;
}
