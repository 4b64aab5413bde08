// deno-lint-ignore-file
// deno-fmt-ignore-file
// @ts-nocheck: it makes mistakes on purpose
import * as T from "tessera"; const ball=()=>new T.ShapeDrawable({shape:new T.Sphere()});
const t=new T.Text({text:"a"}); t.updateCallback=(_,s)=>{ t.text=s.frameNumber as any; }; export default t;
