import { Text } from "../../../text/text.ts";
import { setFont, setText } from "../classes/text.ts";
import { FLOAT, VEC4F } from "../codecs.ts";
import { type AnyDialect, dialect, type Handler, into } from "./dialect.ts";

function gradientCorner(index: number): Handler<Text> {
  return ({ input }, text) => {
    text.colorGradientCorners = text.colorGradientCorners.with(index, VEC4F.read(input)!);
  };
}

/** How `.osg` files spell osgText. */
export const TEXT_DIALECT: AnyDialect = dialect(Text, {
  keywords: {
    // A font's name is written without quotes, even if it has spaces, or is empty.
    font(reader, text): void {
      const words: string[] = [];
      const { input } = reader;
      while (!input.isAtLineEnd && !/\.[ot]t[fc]$/i.test(words.at(-1) ?? "") && !input.isAtEnd()) {
        words.push(input.string());
      }
      setFont(reader, text, words.join(" "));
    },
    fontResolution: "FontSize",
    backdropHorizontalOffset: into(FLOAT, "backdropOffset"),
    backdropVerticalOffset({ input }, text): void {
      const up = FLOAT.read(input);
      text.backdropVerticalOffset = up === text.backdropOffset ? undefined : up;
    },
    colorGradientTopLeft: gradientCorner(0),
    colorGradientBottomLeft: gradientCorner(1),
    colorGradientBottomRight: gradientCorner(2),
    colorGradientTopRight: gradientCorner(3),
    text(reader, text): void {
      const { input } = reader;
      setText(reader, text, input.isAtNumber ? input.array(Uint32Array, 1) : input.string());
    },
  },
});
