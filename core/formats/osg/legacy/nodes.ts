import { sphereOfBox } from "../../../base/bounds.ts";
import type { Vec3 } from "../../../base/math.ts";
import { SceneObject } from "../../../base/scene_object.ts";
import { CoordinateSystemNode } from "../../../geo/coordinate_system_node.ts";
import { EllipsoidModel } from "../../../geo/ellipsoid_model.ts";
import { AnimationPath, AnimationPathCallback } from "../../../scene/animation_path.ts";
import { ClusterCullingCallback } from "../../../scene/cluster_culling.ts";
import { Camera } from "../../../scene/camera.ts";
import { AutoTransform, Billboard } from "../../../scene/facing.ts";
import { ClipNode, LightSource, OccluderNode, TexGenNode } from "../../../scene/fixtures.ts";
import { LOD, PagedLOD, ProxyNode } from "../../../scene/lod.ts";
import { Node } from "../../../scene/node.ts";
import { Sequence, Switch } from "../../../scene/switch.ts";
import { MatrixTransform } from "../../../scene/transform.ts";
import { Light } from "../../../state/lighting.ts";
import { ClipPlane } from "../../../state/rasterization.ts";
import { StateSet } from "../../../state/state_set.ts";
import { Texture } from "../../../state/texture.ts";
import { TexGen } from "../../../state/texturing.ts";
import { Occluder, SEQUENCE_LOOP_MODE } from "../classes/groups.ts";
import { isUpdateCallback } from "../classes/node.ts";
import { describe } from "../classes/object.ts";
import { attach, insertPoints, RENDER_ORDER, Viewport } from "../classes/transforms.ts";
import { BOOL, DOUBLE, INT, listOf, QUAT, STRING, VEC3D } from "../codecs.ts";
import { type AnyDialect, dialect, dropBlock, type Handler, into } from "./dialect.ts";

/** The most values that a Switch's `value` may stand for. */
const MAX_SWITCH_SETS = 65536;

/** A file lists a node's callbacks one after another. Those that can nest another do. */
function appendCallback(node: Node, callback: Node["updateCallback"]): void {
  const chain = (first: unknown): { nestedCallback: unknown }[] => {
    const links = [];
    for (let each = first as { nestedCallback: unknown }; each && "nestedCallback" in each;) {
      links.push(each);
      each = each.nestedCallback as typeof each;
    }
    return links;
  };
  const [held, added] = [chain(node.updateCallback), chain(callback)];
  if (added.some((each) => held.includes(each))) return;
  if (held.length > 0) held.at(-1)!.nestedCallback = callback;
  else node.updateCallback = callback;
}

function adoptIntoNode(node: Node, object: unknown): void {
  if (object instanceof StateSet) node.stateSet = object;
  else if (isUpdateCallback(object)) appendCallback(node, object);
  else if (object instanceof ClusterCullingCallback) node.cullCallback = object;
}

const readCallbacks: Handler<Node> = (reader, node) =>
  reader.objectsInBlock((object) => adoptIntoNode(node, object));

const NODE = dialect(Node, {
  adopt: adoptIntoNode,
  keywords: {
    UpdateCallback: readCallbacks,
    UpdateCallbacks: readCallbacks,
    EventCallback: dropBlock,
    EventCallbacks: dropBlock,
    CullCallback: readCallbacks,
    CullCallbacks: readCallbacks,
    ComputeBoundingSphereCallback: dropBlock,
    description({ input }, node): void {
      describe(node, input.isAtBlock ? listOf(STRING).read(input)! : [input.string()]);
    },
    initialBound({ input }, node): void {
      const [first, fourth] = [VEC3D.read(input)!, input.double()];
      node.initialBound = input.isAtNumber
        ? sphereOfBox({ min: first, max: [fourth, input.double(), input.double()] })
        : { center: first, radius: fourth };
    },
  },
});

const readBufferComponent: Handler<Camera> = (reader, camera) => {
  const buffer = reader.input.word();
  let texture: Texture | undefined;
  let layer = 0;
  reader.objectsInBlock((object) => {
    if (object instanceof Texture) texture = object;
  }, (word) => {
    if (word === "face") layer = reader.input.int();
    return word === "face";
  });
  if (texture) attach(camera, buffer, texture, layer);
};

function areaPart(index: number): Handler<Viewport> {
  return ({ input }, viewport) => {
    viewport.area = viewport.area.with(index, input.double()) as unknown as Viewport["area"];
  };
}

const CENTER = {
  Center: into<LOD | ProxyNode, Vec3>(VEC3D, "center"),
  Radius: into<LOD | ProxyNode, number>(DOUBLE, "radius"),
};
const FILES = {
  FileNameList: into<PagedLOD | ProxyNode, readonly string[]>(listOf(STRING), "fileNames"),
  DatabasePath: into<PagedLOD | ProxyNode, string>(STRING, "databasePath"),
};

export const NODE_DIALECTS: readonly AnyDialect[] = [
  dialect(SceneObject, { keywords: { UserData: dropBlock } }),
  NODE,
  dialect(MatrixTransform, {
    keywords: {
      MatrixInSkeletonSpace: dropBlock,
      InvBindMatrixInSkeletonSpace: dropBlock,
    },
  }),
  dialect(AutoTransform, {
    keywords: {
      autoRotateToScreen({ input }, transform): void {
        transform.autoRotateMode = input.bool() ? "ROTATE_TO_SCREEN" : "NO_ROTATION";
      },
    },
  }),
  dialect(Billboard, { keywords: { Positions: "PositionList" } }),
  dialect(Camera, {
    keywords: {
      renderOrder: into(RENDER_ORDER, "renderOrder"),
      bufferComponent: readBufferComponent,
    },
    adopt(camera, object): void {
      if (object instanceof Viewport) camera.viewport = object.area;
    },
  }),
  dialect(Viewport, {
    keywords: { x: areaPart(0), y: areaPart(1), width: areaPart(2), height: areaPart(3) },
  }),
  dialect(Switch, {
    keywords: {
      ValueList: into<Switch, readonly boolean[]>(listOf(BOOL), "values"),
      value({ input }, node): void {
        const value = input.symbol();
        node.newChildDefaultValue = value === "ALL_CHILDREN_ON" || value === -1;
        if (typeof value === "number" && value >= 0 && value < MAX_SWITCH_SETS) {
          node.values = Array.from({ length: value + 1 }, (_, index) => index === value);
        }
      },
    },
  }),
  dialect(Sequence, {
    keywords: {
      frameTime: "TimeList",
      interval(reader, sequence): void {
        into<Sequence, string>(SEQUENCE_LOOP_MODE, "loopMode")(reader, sequence);
        into<Sequence, number>(INT, "begin", "end")(reader, sequence);
      },
      duration: into(DOUBLE, "speed", "repeats"),
    },
  }),
  dialect(LOD, {
    keywords: {
      ...CENTER,
      Ranges({ input }, node): void {
        const limits = listOf(DOUBLE).read(input)!;
        node.ranges = limits.slice(1).map((max, index) => [limits[index], max]);
      },
    },
  }),
  dialect(PagedLOD, { keywords: FILES }),
  dialect(ProxyNode, {
    keywords: { ...CENTER, ...FILES, ExtRefMode: "LoadingExternalReferenceMode" },
  }),
  dialect(LightSource, {
    adopt(source, object): void {
      if (object instanceof Light) source.light = object;
    },
  }),
  dialect(ClipNode, {
    adopt(node, object): void {
      if (object instanceof ClipPlane && node.clipPlanes.length < 6) node.addClipPlane(object);
    },
  }),
  dialect(TexGenNode, {
    adopt(node, object): void {
      if (object instanceof TexGen) node.texGen = object;
    },
  }),
  dialect(OccluderNode, {
    adopt(node, object): void {
      if (object instanceof Occluder) Object.assign(node, object);
    },
  }),
  dialect(Occluder, {
    keywords: {
      Hole: ({ input }, { holes }) =>
        void (holes as (readonly Vec3[])[]).push(listOf(VEC3D).read(input)!),
    },
  }),
  dialect(CoordinateSystemNode, {
    adopt(node, object): void {
      if (object instanceof EllipsoidModel) node.ellipsoidModel = object;
    },
  }),
  dialect(AnimationPathCallback, {
    adopt(callback, object): void {
      if (object instanceof AnimationPath) callback.path = object;
    },
  }),
  dialect(AnimationPath, {
    keywords: {
      ControlPoints({ input }, path): void {
        insertPoints(
          path,
          input.list("always", () => ({
            time: input.double(),
            position: VEC3D.read(input)!,
            rotation: QUAT.read(input)!,
            scale: VEC3D.read(input)!,
          })),
        );
      },
    },
  }),
];
