/** The settings `environment`, `showEnvironment` and `exposure`. */
import type { DisplaySettings } from "../../config/settings/settings.ts";
import { messageOf } from "../../core/base/errors.ts";
import { notify } from "../../core/base/notify.ts";
import { KEEP_FORMAT } from "../../core/formats/reader_writer.ts";
import { Registry } from "../../core/formats/registry.ts";
import type { Node } from "../../core/scene/node.ts";
import type { Image } from "../../core/state/image.ts";
import { EnvironmentLight } from "../../core/state/pbr.ts";
import { prefilterEnvironment } from "../../core/util/prefilter_environment.ts";
import { createEnvironmentBackground } from "../../viewer/view/environment_background.ts";
import type { Viewer } from "../../viewer/view/viewer.ts";

const KEYS = ["environment", "showEnvironment", "exposure"] as const;

/** Lights a viewer's scene as its settings say, now and whenever they change. */
export async function followLighting(viewer: Viewer): Promise<void> {
  const { view } = viewer;
  const attribute = new EnvironmentLight();
  let wanted = viewer.layout.display;
  let loaded: { file?: string; image?: Image } = {}, background: Node | undefined;

  const apply = async (settings: DisplaySettings): Promise<void> => {
    const { environment: file, showEnvironment, exposure } = settings;
    if (file !== loaded.file) {
      const image = file ? await Registry.instance.readImage(file, KEEP_FORMAT) : undefined;
      if (settings !== wanted) return;
      attribute.texture = image && prefilterEnvironment(image);
      loaded = { file, image };
    }
    attribute.exposure = exposure;
    if (file || exposure !== 1) view.camera.getOrCreateStateSet().setAttribute(attribute);
    if (background) view.overlay.removeChild(background);
    background = showEnvironment && loaded.image
      ? view.overlay.addChild(createEnvironmentBackground(loaded.image, exposure))
      : undefined;
    if (showEnvironment && !file) {
      notify("WARN", "--show-environment has no effect without --environment");
    }
    view.requestRedraw();
  };

  await apply(wanted);
  view.addEventHandler({
    frame() {
      const { display } = viewer.layout;
      if (KEYS.every((key) => display[key] === wanted[key])) return;
      apply(wanted = display)
        .catch((error) => notify("WARN", `The light stays as it was: ${messageOf(error)}`));
    },
  });
}
