// deno-lint-ignore-file
// deno-fmt-ignore-file
// @ts-nocheck: it makes mistakes on purpose
import * as T from "tessera"; const ball=()=>new T.ShapeDrawable({shape:new T.Sphere()});
export default new T.Geometry({vertices:new Float32Array([0,0,0,1,0,0,0,0,1])});
