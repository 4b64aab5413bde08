import { Camera } from "../../scene/camera.ts";
import { type Geometry, TEXTURE_UNITS } from "../../scene/geometry.ts";
import { Group } from "../../scene/group.ts";
import { PagedLOD, ProxyNode } from "../../scene/lod.ts";
import type { Node } from "../../scene/node.ts";
import { PbrMaterial } from "../../state/lighting.ts";
import { OVERRIDE, type StateEntry } from "../../state/state_set.ts";
import { Texture, Texture2D } from "../../state/texture.ts";
import { type OptimizerPass, READS_COORDINATES } from "./pass.ts";
import { TextureAtlasBuilder } from "./texture_atlas.ts";

/** How far past 0 and 1 rounding may have put a coordinate. */
const SLACK = 1e-4;

function textureOf(entry: StateEntry, unit: number): Texture | undefined {
  const isTexture = entry.kind === "attribute" && entry.attribute instanceof Texture;
  return isTexture && entry.unit === unit ? entry.attribute as Texture : undefined;
}

/** Whether an entry makes a unit read other coordinates than its own, or those of another texture. */
function redirects(entry: StateEntry, unit: number): boolean {
  if (entry.kind !== "attribute") return false;
  if (textureOf(entry, unit)) return (entry.value & OVERRIDE) !== 0;
  return entry.attribute instanceof PbrMaterial ||
    entry.unit === unit && ["TexMat", "PointSprite"].includes(entry.attribute.slot);
}

function staysInside(geometry: Geometry, unit: number): boolean {
  const array = geometry.texCoords[unit];
  return array?.size === 2 && array.data.every((part) => part >= -SLACK && part <= 1 + SLACK);
}

/** The textures of a unit that can move, each with all the geometries that draw with it. */
function movableTextures(
  pass: OptimizerPass,
  nodes: Node[],
  unit: number,
): Map<Texture, Geometry[]> {
  const inForce = new Map<Node, ReadonlySet<Texture | undefined>>();
  const redirected = new Set<Node>();
  const users = new Map<Texture, Geometry[]>();
  const fixed = new Set<Texture | undefined>();
  for (const node of nodes) {
    const { stateSet, parents } = node;
    const entries = stateSet?.entries ?? [];
    const own = entries.map((entry) => textureOf(entry, unit)).find(Boolean);
    const above = parents.flatMap((parent) => [...inForce.get(parent) ?? [undefined]]);
    const textures = new Set(own ? [own] : above);
    inForce.set(node, textures);
    if (parents.some((each) => redirected.has(each)) || entries.some((e) => redirects(e, unit))) {
      redirected.add(node);
    }
    if (node instanceof Camera) fixed.add(node.colorTexture).add(node.depthTexture);
    const isSettled = pass.mayEdit(node) && (!stateSet || pass.mayEdit(stateSet)) &&
      !(node instanceof PagedLOD || node instanceof ProxyNode);
    if (isSettled && node instanceof Group) continue;
    const [texture] = textures;
    if (
      isSettled && texture && textures.size === 1 && pass.isGeometry(node) &&
      !redirected.has(node) &&
      !(pass.traits(node) & READS_COORDINATES) && staysInside(node as Geometry, unit)
    ) users.getOrInsert(texture, []).push(node as Geometry);
    else for (const each of textures) fixed.add(each);
  }
  return new Map([...users].filter(([texture]) => !fixed.has(texture) && pass.mayEdit(texture)));
}

/** TEXTURE_ATLAS_BUILDER: packs the textures that are not repeated, and moves their coordinates. */
export function buildTextureAtlases(pass: OptimizerPass): void {
  const nodes = pass.nodes();
  const stateSets = new Set(nodes.flatMap((node) => node.stateSet ?? []));
  for (let unit = 0; unit < TEXTURE_UNITS; unit++) {
    const holders = [...stateSets].filter(({ entries }) => entries.some((e) => textureOf(e, unit)));
    if (holders.length < 2) continue;
    const users = movableTextures(pass, nodes, unit);
    const places = new TextureAtlasBuilder().build(
      users.keys().filter((texture) => texture instanceof Texture2D),
    );
    for (const [texture, { offset, scale }] of places) {
      for (const geometry of users.get(texture)!) {
        const data = geometry.texCoords[unit]!.data.map((st, i) =>
          offset[i % 2] + scale[i % 2] * st
        );
        geometry.texCoords = geometry.texCoords.with(unit, { size: 2, data });
      }
    }
    for (const stateSet of holders) {
      stateSet.entries = stateSet.entries.map((entry) => {
        const place = places.get(textureOf(entry, unit) as Texture2D);
        return place ? { ...entry, attribute: place.atlas } : entry;
      });
    }
  }
}
