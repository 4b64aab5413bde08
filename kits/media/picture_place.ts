/** A picture at one place in a scene: a cut for each eye, and the change from page to page. */
import { Instance } from "../../core/flat/recording/instance.ts";
import type { NodePlace } from "../../core/flat/recording/node_place.ts";
import { Group } from "../../core/scene/group.ts";
import type { MediaNode } from "./media_node.ts";
import { placementOf } from "./media_placement.ts";
import type { Pyramid } from "./pyramid.ts";
import { eyeMasks, eyeRegion } from "./stereo_layout.ts";
import { TileCut } from "./tile_cut.ts";

type PyramidNode = MediaNode & { readonly pyramid: Pyramid; reportDamage(error: unknown): void };

/** Shows a picture at a place, until it leaves. */
export function placePicture(picture: PyramidNode, place: NodePlace): void {
  // Each place has cuts of its own, so these nodes are recorded for this place alone.
  const holder = picture.createHolder(picture.pyramid.hasAlpha);
  const eyes = holder.children = [new Group(), new Group()];
  const instance = new Instance(holder, place.instance);
  let shown: TileCut[] = [], coming: TileCut[] = [];
  const drop = (cuts: TileCut[]): void => cuts.forEach((cut) => cut[Symbol.dispose]());
  place.addPieceSelector((requests, viewpoint) => {
    const { pyramid, shape, stereoLayout } = picture;
    const masks = eyeMasks(stereoLayout, viewpoint.settings);
    const placement = placementOf(picture, place, viewpoint);
    const isCurrent = (cuts: TileCut[]): boolean =>
      cuts.length === masks.length && cuts[0].picture.pyramid === pyramid;
    if (!isCurrent(shown) && !isCurrent(coming)) {
      drop(coming);
      coming = masks.map((_, eye) => {
        const region = eyeRegion(stereoLayout, eye, pyramid.width, pyramid.height);
        return new TileCut(
          { pyramid, region, shape },
          eyes[eye],
          (error) => picture.reportDamage(error),
        );
      });
    }
    const isReady = isCurrent(coming) && placement &&
      coming.map((cut) => cut.prepare(requests, placement)).every(Boolean);
    if (isReady) {
      drop(shown);
      [shown, coming] = [coming, []];
      masks.forEach((mask, eye) => eyes[eye].nodeMask = mask);
    }
    for (const cut of shown) cut.select(requests, placement);
  });
  place.onLeave(() => {
    instance.destroy();
    drop([...shown, ...coming]);
  });
}
