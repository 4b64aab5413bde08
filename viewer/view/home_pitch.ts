import { add, rotation, subtract, transformVector, type Vec3 } from "../../core/base/math.ts";
import { Group } from "../../core/scene/group.ts";
import type { Node } from "../../core/scene/node.ts";
import type { HomePosition } from "./handler.ts";

/** Raises a home position about `pivot`, if the scene is one node with a `homePitch` in radians. */
export function pitchedHome(home: HomePosition, pivot: Vec3, scene: Node): HomePosition {
  while (!("homePitch" in scene)) {
    if (!(scene instanceof Group) || scene.children.length !== 1) return home;
    scene = scene.children[0];
  }
  const turn = rotation(-Number(scene.homePitch), [1, 0, 0]);
  const turned = (point: Vec3): Vec3 => add(pivot, transformVector(turn, subtract(point, pivot)));
  return { ...home, eye: turned(home.eye), center: turned(home.center) };
}
