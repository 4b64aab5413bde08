import { Buffer } from "node:buffer";
import { zipSync } from "fflate";
import { encodePng } from "../../../core/formats/images/mod.ts";
import { paint } from "../../support/pictures.ts";

export const BOURKE = "2\n2 2\n-2 -1 0 0 1\n2 -1 1 0 1\n-2 1 0 1 1\n1 1 1 1 0.5\n";
export const OBJ =
  "# a quad\nv -1 -1 0\nv 1 -1 0\nv 0.5 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 -1/-1\n";
export const KEYSTONE =
  "#Ascii Object\n#Version 161\n\nosgViewer::Keystone {\n  UniqueID 1\n  BottomLeft -1 -1\n  TopLeft -0.8 1\n  TopRight 0.5 0.9\n}\n";
export const MASK = encodePng(paint(2, 1, (x) => [x * 200, 0, 0]));

/** A PFM file whose cell at (x, y), from 0 to 1 from the top left, holds `valueAt`. */
export function pfm(valueAt: (x: number, y: number) => number[], { side = 2, little = true } = {}) {
  const body = Buffer.alloc(side * side * 12);
  for (let cell = 0; cell < side * side; cell++) {
    const [u, v, w = NaN] = valueAt(cell % side / (side - 1), Math.floor(cell / side) / (side - 1));
    [u, v, w].forEach((value, channel) =>
      body[little ? "writeFloatLE" : "writeFloatBE"](value, cell * 12 + channel * 4)
    );
  }
  return Buffer.concat([Buffer.from(`PF\n${side} ${side}\n${little ? -1 : 1}.000\n`), body]);
}

/** An archive of two regions; the one named "b" has a warp and a mask. */
export function mpcdi(
  profile: string,
  warp: Uint8Array,
  edit = (xml: string) => xml,
  level: 0 | 6 = 6,
) {
  const region = (id: string, x: number) =>
    `<region id="${id}" x="${x}" y="0" xSize="0.5" ySize="1" xResolution="40" yResolution="30">
    <frustum><yaw>90</yaw><pitch>0</pitch><roll>0</roll><rightAngle>45</rightAngle><leftAngle>-45</leftAngle>
    <upAngle>45</upAngle><downAngle>0</downAngle></frustum></region>`;
  const xml = `<?xml version="1.0"?><MPCDI profile="${profile}" version="2.0"><display>
    <buffer id="0" xResolution="80" yResolution="30">${region("a", 0)}${
    region("b", 0.5)
  }</buffer></display>
    <files><fileset region="b"><geometryWarpFile><geometricUnit>cm</geometricUnit><path>Maps\\warp.pfm</path></geometryWarpFile>
    <alphaMap><path>alpha.png</path></alphaMap></fileset></files></MPCDI>`;
  return zipSync(
    { "mpcdi.xml": Buffer.from(edit(xml)), "maps/warp.pfm": warp, "alpha.png": MASK },
    { level, mtime: 1e12 },
  );
}
