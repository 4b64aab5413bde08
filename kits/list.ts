/**
 * The kits that have GPU code or file wrappers: all that a frame or a file can make a process load.
 * `docs/kits.md` says how to add one.
 */
import { installKits } from "../core/base/kits.ts";

installKits(import.meta.url, {
  sim: {
    drawing: () => import("./sim/drawing.ts"),
    files: () => import("./sim/files.ts"),
    libraries: ["osgSim"],
  },
  terrain: { files: () => import("./terrain/files.ts"), libraries: ["osgTerrain"] },
  manipulator: { files: () => import("./manipulator/files.ts"), libraries: ["osgManipulator"] },
  animation: {
    drawing: () => import("./animation/drawing.ts"),
    files: () => import("./animation/files.ts"),
    libraries: ["osgAnimation"],
    // It has no format of its own: the glTF reader asks for it.
    reader: () => import("./animation/reader.ts"),
  },
  effects: { drawing: () => import("./effects/drawing.ts") },
  particles: {
    drawing: () => import("./particles/drawing.ts"),
    files: () => import("./particles/files.ts"),
    libraries: ["osgParticle"],
  },
  fx: {
    drawing: () => import("./fx/drawing.ts"),
    files: () => import("./fx/files.ts"),
    libraries: ["osgFX"],
  },
  shadows: {
    drawing: () => import("./shadows/drawing.ts"),
    files: () => import("./shadows/files.ts"),
    libraries: ["osgShadow"],
  },
  media: {
    drawing: () => import("./media/drawing.ts"),
    reader: () => import("./media/reader.ts"),
    extensions: "jpg png webp tif tiff btf gif bmp tga rgb dds ktx2 dzi pdf".split(" "),
  },
  tiles: { reader: () => import("./tiles/reader.ts") },
  points: {
    drawing: () => import("./points/drawing.ts"),
    reader: () => import("./points/reader.ts"),
    extensions: ["las", "laz"],
  },
});
