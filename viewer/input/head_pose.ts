import { quat } from "gl-matrix";
import type { TrackerLayout } from "../../config/layout/layout.ts";
import {
  add,
  compose,
  cross,
  length,
  multiply,
  normalize,
  type Pose,
  scale,
  transformPoint,
  transformVector,
} from "../../core/base/math.ts";

/**
 * The head in the room, given the sensor in the tracker's coordinates. `trackerToRoom` may scale
 * and mirror: the head keeps the sensor's x and y axes, and `headOffset` stays in metres.
 */
export function headPose(
  sensor: Pose,
  { trackerToRoom, headOffset }: Pick<TrackerLayout, "trackerToRoom" | "headOffset">,
): Pose {
  const sensorToRoom = multiply(trackerToRoom, compose(sensor.position, sensor.orientation));
  const right = normalize(transformVector(sensorToRoom, [1, 0, 0]));
  const back = normalize(cross(right, transformVector(sensorToRoom, [0, 1, 0])));
  const orientation: [number, number, number, number] = [0, 0, 0, 1];
  quat.fromMat3(orientation, [...right, ...cross(back, right), ...back]);
  const offset = scale(normalize(transformVector(sensorToRoom, headOffset)), length(headOffset));
  return { position: add(transformPoint(sensorToRoom, [0, 0, 0]), offset), orientation };
}
