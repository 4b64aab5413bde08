// deno-lint-ignore-file
// deno-fmt-ignore-file
// @ts-nocheck: it makes mistakes on purpose
import * as T from "tessera"; const ball=()=>new T.ShapeDrawable({shape:new T.Sphere()});
export default new T.ShapeDrawable({shape:new T.Sphere({raduis:2} as any), colour:[1,0,0,1]} as any);
