import { notify } from "../../base/notify.ts";
import type { SceneObject } from "../../base/scene_object.ts";
import type { Node } from "../../scene/node.ts";
import { buildTextureAtlases } from "./atlas_pass.ts";
import * as geometry from "./geometry_passes.ts";
import * as groups from "./group_passes.ts";
import { type Operation, parseOperations, WITHOUT_EFFECT } from "./operations.ts";
import { OptimizerPass } from "./pass.ts";
import { detectStaticObjects, shareDuplicateState } from "./state_passes.ts";
import { copySharedNodes, flattenBillboards, flattenStaticTransforms } from "./transform_passes.ts";

type Inert = keyof typeof WITHOUT_EFFECT;

const PASSES: Record<Exclude<Operation, Inert>, (pass: OptimizerPass) => void | Promise<void>> = {
  STATIC_OBJECT_DETECTION: detectStaticObjects,
  SHARE_DUPLICATE_STATE: shareDuplicateState,
  TEXTURE_ATLAS_BUILDER: buildTextureAtlases,
  COPY_SHARED_NODES: copySharedNodes,
  FLATTEN_STATIC_TRANSFORMS: flattenStaticTransforms,
  FLATTEN_BILLBOARDS: flattenBillboards,
  REMOVE_LOADED_PROXY_NODES: groups.removeLoadedProxyNodes,
  REMOVE_REDUNDANT_NODES: groups.removeRedundantNodes,
  COMBINE_ADJACENT_LODS: groups.combineAdjacentLods,
  MERGE_GEODES: groups.mergeGeodes,
  SPATIALIZE_GROUPS: groups.spatializeGroups,
  CHECK_GEOMETRY: geometry.checkGeometry,
  TESSELLATE_GEOMETRY: geometry.tessellateGeometry,
  MAKE_FAST_GEOMETRY: geometry.makeFastGeometry,
  MERGE_GEOMETRY: geometry.mergeGeometry,
  INDEX_MESH: geometry.indexMesh,
  VERTEX_POSTTRANSFORM: geometry.orderTriangles,
  VERTEX_PRETRANSFORM: geometry.orderVertices,
};

function isInert(operation: Operation): operation is Inert {
  return operation in WITHOUT_EFFECT;
}

/**
 * Makes a scene graph smaller and keeps its picture. It leaves alone whatever is `DYNAMIC` or has a
 * callback, so mark the nodes and state that the application will edit.
 */
export class Optimizer {
  /** Decides whether an operation may change or remove an object. */
  isOperationPermissible: (object: SceneObject, operation: Operation) => boolean;

  constructor(options: Partial<Pick<Optimizer, "isOperationPermissible">> = {}) {
    this.isOperationPermissible = options.isOperationPermissible ?? (() => true);
  }

  /**
   * Optimizes a scene in place; `root` itself stays. `operations` is a list or a text like
   * `DEFAULT ~MERGE_GEOMETRY`, and by default that of OSG_OPTIMIZER, or else `DEFAULT`.
   */
  async optimize(
    root: Node,
    operations: string | readonly Operation[] = Deno.env.get("OSG_OPTIMIZER") ?? "DEFAULT",
  ): Promise<void> {
    for (const operation of parseOperations([operations].flat().join(" "))) {
      if (isInert(operation)) {
        notify("NOTICE", `${operation} has no effect: ${WITHOUT_EFFECT[operation]}`);
        continue;
      }
      notify("INFO", `Optimizer: ${operation}`);
      await PASSES[operation](
        new OptimizerPass(root, (object) => this.isOperationPermissible(object, operation)),
      );
    }
  }
}
