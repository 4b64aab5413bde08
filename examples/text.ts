// Labels in several scripts. Arabic and Chinese come from the fonts of the master's system:
//
//   ./tessera view examples/wall-2x2.json examples/text.ts
import { Group, Text } from "../mod.ts";

export default function labels(): Group {
  const lines = [
    new Text({ text: "Hall 3, Łódź", bold: true, backdropType: "OUTLINE" }),
    new Text({ text: "Турбины · Αίθουσα · Việt", backdropType: "DROP_SHADOW_BOTTOM_RIGHT" }),
    new Text({ text: "∇·E = ρ/ε₀ ± 2 µm²", backgroundColor: [0, 0, 0, 0.6] }),
    new Text({ text: "قاعة 12 · 三号厅 タービン", color: [1, 0.9, 0.4, 1] }),
    new Text({ text: "A serif gradient", font: "DejaVu Serif Bold", colorGradientMode: "OVERALL" }),
  ];
  lines.forEach((line, row) => {
    line.characterSize = 1;
    line.axisAlignment = "XZ_PLANE";
    line.alignment = "CENTER_BASE_LINE";
    line.position = [0, 0, -1.6 * row];
  });
  return new Group({ children: lines });
}
