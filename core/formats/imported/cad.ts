/** STEP, IGES and IFC: named parts in plain colours. */
import { mat4 } from "gl-matrix";
import { InputError } from "../../base/errors.ts";
import type { Vec4 } from "../../base/math.ts";
import { Geometry } from "../../scene/geometry.ts";
import { Geode, Group } from "../../scene/group.ts";
import type { Node } from "../../scene/node.ts";
import { MatrixTransform } from "../../scene/transform.ts";
import { BlendFunc } from "../../state/fragment.ts";
import { PbrMaterial } from "../../state/lighting.ts";
import { FrontFace } from "../../state/rasterization.ts";
import { StateSet } from "../../state/state_set.ts";
import { smoothNormals } from "../../util/mesh/smoothing.ts";
import { Y_UP_TO_Z_UP } from "../gltf/conventions.ts";
import type { ReadContext } from "../reader_writer.ts";
import { positiveOption, runLibrary } from "./isolation.ts";
import type { CadMesh, CadPart } from "./jobs.ts";

const UNPAINTED: Vec4 = [0.5, 0.5, 0.5, 1];

function stateSetOf(baseColor: Vec4): StateSet {
  const opaque = baseColor[3] >= 1;
  const stateSet = new StateSet().setAttribute(
    new PbrMaterial({ baseColor, metallic: 0, roughness: 0.5, opaque, doubleSided: true }),
  );
  if (!opaque) stateSet.setAttributeAndModes(new BlendFunc()).setRenderingHint("TRANSPARENT_BIN");
  return stateSet;
}

/** Turns parts into Groups, which share equal colours and repeated shapes. */
class AssemblyBuilder {
  readonly geodes = new Map<CadMesh, Map<StateSet, Geode>>();
  readonly #stateSets = new Map<string, StateSet>();
  readonly #mirrored = new StateSet().setAttribute(new FrontFace({ mode: "CLOCKWISE" }));

  build({ name, userData, shapes, children }: CadPart): Group {
    const group = new Group({ name });
    if (userData) group.userData = userData;
    for (const { mesh, color = UNPAINTED, matrix } of shapes) {
      if (mesh.indices.length === 0) continue;
      const holder = matrix
        ? group.addChild(new MatrixTransform({ matrix: new Float64Array(matrix) }))
        : group;
      if (matrix && mat4.determinant(new Float64Array(matrix)) < 0) {
        holder.stateSet = this.#mirrored;
      }
      holder.addChild(this.#geodeOf(mesh, color));
    }
    for (const child of children) group.addChild(this.build(child));
    return group;
  }

  #geodeOf(mesh: CadMesh, color: Vec4): Geode {
    const stateSet = this.#stateSets.getOrInsertComputed(color.join(), () => stateSetOf(color));
    return this.geodes.getOrInsert(mesh, new Map()).getOrInsertComputed(stateSet, () => {
      const { vertices, indices, normals = smoothNormals(vertices, indices) } = mesh;
      const primitiveSets = [{ mode: "TRIANGLES", indices } as const];
      return new Geode({
        children: [new Geometry({ vertices, normals, primitiveSets, stateSet })],
      });
    });
  }
}

/** Reads a file whose format is called `format` in messages. */
export async function readCad(
  bytes: Uint8Array,
  format: string,
  context: ReadContext,
): Promise<Node> {
  const { extension } = context;
  const library = extension === "ifc" ? "ifc" : "occt";
  const deflection = positiveOption(context, "deflection");
  const builder = new AssemblyBuilder();
  const model = builder.build(
    await runLibrary({ library, extension, bytes, deflection }, format, context),
  );
  if (builder.geodes.size === 0) {
    throw new InputError(`found no surfaces or solids in the ${format} file`, context);
  }
  if (library === "occt") return model;
  return new MatrixTransform({ matrix: Y_UP_TO_Z_UP, children: [model] });
}
