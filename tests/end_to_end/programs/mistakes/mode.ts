// deno-lint-ignore-file
// deno-fmt-ignore-file
// @ts-nocheck: it makes mistakes on purpose
import * as T from "tessera"; const ball=()=>new T.ShapeDrawable({shape:new T.Sphere()});
const b=ball(); b.getOrCreateStateSet().setMode("GL_LIGHTING" as any, T.OFF); export default b;
