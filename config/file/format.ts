/** Writes JSON as people write configs: whatever fits on a line stays on one. */

const LINE_WIDTH = 100;

function itemsOf(value: object, format: (item: unknown, lead: number) => string): string[] {
  if (Array.isArray(value)) return value.map((item) => format(item, 0));
  return Object.entries(value).filter(([, item]) => item !== undefined).map(([key, item]) => {
    const lead = `${JSON.stringify(key)}: `;
    return lead + format(item, lead.length);
  });
}

/** `value` on one line. */
export function formatInline(value: unknown): string {
  if (typeof value !== "object" || value === null) return JSON.stringify(value) ?? "null";
  const items = itemsOf(value, formatInline).join(", ");
  return Array.isArray(value) ? `[${items}]` : items ? `{ ${items} }` : "{}";
}

/** `value` on as many lines as it needs. `lead` counts the characters before it, after `indent`. */
export function formatJson(value: unknown, indent = "", lead = 0): string {
  const inline = formatInline(value);
  if (
    typeof value !== "object" || value === null || indent.length + lead + inline.length < LINE_WIDTH
  ) return inline;
  const inner = `${indent}  `;
  const items = itemsOf(value, (item, lead) => formatJson(item, inner, lead)).join(`,\n${inner}`);
  return `${inline[0]}\n${inner}${items}\n${indent}${inline.at(-1)}`;
}
