/** The config that an MPCDI file stands for. */
import type { MpcdiArchive } from "../calibration/mpcdi_archive.ts";
import { guessEye } from "../calibration/mpcdi_surface.ts";
import type { Element } from "../values/element.ts";
import { regionRect } from "../calibration/mpcdi.ts";
import type { Config, WindowConfig } from "../file/schema.ts";
import { LIMITS } from "../values/limits.ts";

function resolutionOf(element: Element): { width: number; height: number } {
  const [width, height] = [element.number("xResolution"), element.number("yResolution")];
  if (
    [width, height].every((side) =>
      Number.isInteger(side) && side >= 1 && side <= LIMITS.windowSide
    )
  ) return { width, height };
  throw element.fault(
    `expected a resolution of 1 to ${LIMITS.windowSide} pixels a side, got ${width} by ${height}`,
  );
}

/** One node with a borderless window for each region, side by side on the desktop. */
export async function mpcdiToConfig(
  archive: MpcdiArchive,
  warn: (message: string) => void,
): Promise<Config> {
  const { source: file, regions } = archive;
  const head = await guessEye(archive, warn);
  if (head) {
    warn(
      `${file}: its origin is not the eye, which is put at [${
        head.join(", ")
      }]; convert it with check --write, and let head give the eye's place`,
    );
  }
  let x = 0;
  const windows = regions.map(({ id: region, element }): WindowConfig => {
    const window = { name: region, x, y: 0, ...resolutionOf(element), decoration: false };
    x += window.width;
    return { ...window, viewports: [{ mpcdi: { file, region } }] };
  });
  return { version: 1, ...(head && { head: [...head] }), nodes: [{ name: "projectors", windows }] };
}

/** As SGCT reads the file: the buffer is one window, and each region a viewport in it. */
export function mpcdiToWindow({ source: file, regions }: MpcdiArchive): WindowConfig {
  return {
    ...resolutionOf(regions[0].buffer),
    viewports: regions.map((region) => {
      const [x, y, width, height] = regionRect(region);
      return { rect: [x, 1 - y - height, width, height], mpcdi: { file, region: region.id } };
    }),
  };
}
