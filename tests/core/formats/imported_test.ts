import assert from "node:assert/strict";
import { encode as encodePng } from "fast-png";
import { zipSync } from "fflate";
import { descendants } from "../../../core/scene/node_visitor.ts";
import { PbrMaterial } from "../../../core/state/lighting.ts";
import { TexMat } from "../../../core/state/texturing.ts";
import { transformPoint } from "../../../core/base/math.ts";
import { measure, vertexBounds } from "../../../core/util/optimizer/statistics.ts";
import { assimpModel } from "../../support/data.ts";
import { run, runOk, TempFolder, tessera } from "../../support/process.ts";
import { assertClose, load, loadFiles, TRIANGLE_OBJ } from "./support.ts";

const SCREW = "/usr/share/opencascade/data/step/screw.step";
const HAMMER = "/usr/share/opencascade/data/iges/hammer.iges";
const bytesOf = (name) => Deno.readFileSync(name.startsWith("/") ? name : assimpModel(name));
const textOf = (name) => new TextDecoder().decode(bytesOf(name));
const namesIn = (node) => [...descendants(node)].map((each) => each.name);
const colorOf = (geometry) => geometry.stateSet.getAttribute(PbrMaterial).baseColor;
/** 0.5 on a screen, in linear light. */
const HALF = 0.214;

function sizeOf(node) {
  const { min, max } = vertexBounds(node);
  return max.map((value, i) => value - min[i]);
}

Deno.test("a file of each of Assimp's formats loads upright, with its textures", async () => {
  const samples = [
    ["Collada/duck.dae", 4212, 1, [1.65, 1.15, 1.54]],
    ["Collada/cube_UTF16LE.dae", 12, 0],
    ["FBX/box_orphant_embedded_texture.fbx", 12, 1, [1, 1, 1]],
    ["3DS/test1.3ds", 108, 3, [20.2, 10.4, 20.4]],
    ["LWO/LWO2/boxuv.lwo", 12, 1],
    ["LWS/move_x.lws", 12, 0, [2.65, 2.01, 1.68]],
    ["X/test.x", 12, 1],
    ["MD2/sydney.md2", 679, 1, [13.2, 22.1, 55]],
    ["3MF/box.3mf", 12, 0, [0.01, 0.02, 0.03]],
  ];
  for (const [name, triangles, images, size] of samples) {
    const { node, warnings } = await load(assimpModel(name));
    const found = measure(node);
    assert.deepEqual([name, found.triangles, found.images, warnings], [
      name,
      triangles,
      images,
      [],
    ]);
    if (size) assertClose(sizeOf(node), size, size[2] / 200);
  }
});

const fbx = (settings) =>
  `; FBX 7.4.0 project file
FBXHeaderExtension:  {\nFBXHeaderVersion: 1003\nFBXVersion: 7400\n}
GlobalSettings:  {\nProperties70:  {
${
    Object.entries(settings).map(([name, value]) => `P: "${name}", "int", "", "",${value}\n`).join(
      "",
    )
  }}\n}
Objects:  {
Geometry: 1, "Geometry::", "Mesh" {
Vertices: *9 {\na: 1,0,0,0,2,0,0,0,3\n}\nPolygonVertexIndex: *3 {\na: 0,1,-3\n}\n}
Model: 2, "Model::Sail", "Mesh" {\nVersion: 232\n}\n}
Connections:  {\nC: "OO",2,0\nC: "OO",1,2\n}\n`;

Deno.test("FBX and DXF follow the file's axes and units", async () => {
  const yUp = await loadFiles({ "a.fbx": fbx({ UpAxis: 1 }) });
  assertClose(vertexBounds(yUp.node).min, [0, -0.03, 0]);
  assertClose(vertexBounds(yUp.node).max, [0.01, 0, 0.02]);
  assert(namesIn(yUp.node).includes("Sail"));
  const zUp = fbx({ UpAxis: 2, FrontAxis: 1, FrontAxisSign: -1, UnitScaleFactor: 100 });
  assertClose(vertexBounds((await loadFiles({ "a.FBX": zUp })).node).max, [1, 2, 3]);
  const dxf = "0 SECTION 2 HEADER 9 $INSUNITS 70 4 0 ENDSEC 0 SECTION 2 ENTITIES 0 3DFACE 8 0 " +
    "10 1000 20 0 30 0 11 0 21 2000 31 0 12 0 22 0 32 3000 13 0 23 0 33 3000 0 ENDSEC 0 EOF ";
  const { node } = await loadFiles({ "a.dxf": dxf.replaceAll(" ", " \r\n") });
  assertClose(vertexBounds(node).max, [1, 2, 3]);
});

Deno.test("AC3D keeps its colour, and a map's repeat, offset and alpha", async () => {
  const { geometry } = await loadFiles({
    "a.ac": `AC3Db
MATERIAL "m" rgb 1 0.5 0  amb 0 0 0  emis 0 0 0  spec 0 0 0  shi 10  trans 0
OBJECT world\nkids 1\nOBJECT poly\ntexture "my 100%.png"\ntexrep 4 2\ntexoff 0.25 0.5
numvert 3\n0 0 0\n1 0 0\n0 1 0\nnumsurf 1\nSURF 0x10\nmat 0\nrefs 3\n0 0 0\n1 1 0\n2 0 1\nkids 0`,
    "my 100%.png": encodePng({ width: 1, height: 1, data: new Uint8Array([9, 9, 9, 128]) }),
  });
  assertClose(colorOf(geometry), [1, HALF, 0, 1], 1e-3);
  assert.equal(geometry.stateSet.getAttribute(PbrMaterial).opaque, false);
  const { matrix } = geometry.stateSet.getAttribute(TexMat, 0);
  assertClose(transformPoint(matrix, [1, 1, 0]), [4.25, 2.5, 0]);
});

Deno.test("STEP keeps names and colours, in metres; IGES loads", async () => {
  const text = textOf(SCREW);
  const idOf = (type) => new RegExp(`(#\\d+) = [^;]*${type}`).exec(text)[1];
  const painted = text.replace(/PRODUCT\('[^']*',\s*'[^']*'/, "PRODUCT('M8','M8'").replace(
    /ENDSEC;\s*END-ISO/,
    `#90001=COLOUR_RGB('',1.,0.5,0.);#90002=FILL_AREA_STYLE_COLOUR('',#90001);
#90003=FILL_AREA_STYLE('',(#90002));#90004=SURFACE_STYLE_FILL_AREA(#90003);
#90005=SURFACE_SIDE_STYLE('',(#90004));#90006=SURFACE_STYLE_USAGE(.BOTH.,#90005);
#90007=PRESENTATION_STYLE_ASSIGNMENT((#90006));
#90008=STYLED_ITEM('',(#90007),${idOf("MANIFOLD_SOLID_BREP")});
#90009=MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',(#90008),
${idOf("GEOMETRIC_REPRESENTATION_CONTEXT")});\n$&`,
  );
  const { node, geometry } = await loadFiles({ "a.stp": painted });
  assert(namesIn(node).includes("M8"), `${namesIn(node)}`);
  assertClose(colorOf(geometry), [1, HALF, 0, 1], 1e-3);
  assertClose(sizeOf(node), [0.02, 0.02, 0.0423], 3e-4);
  assert(measure((await load(HAMMER)).node).triangles > 5000);
});

const IFC = `ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');
FILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('IFC4'));\nENDSEC;\nDATA;
#1=IFCPROJECT('p',$,'Project',$,$,$,$,(#6),#3);
#2=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);\n#3=IFCUNITASSIGNMENT((#2));
#4=IFCCARTESIANPOINT((0.,0.,0.));\n#5=IFCAXIS2PLACEMENT3D(#4,$,$);
#6=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#5,$);\n#7=IFCLOCALPLACEMENT($,#5);
#8=IFCCARTESIANPOINT((0.,0.));\n#9=IFCAXIS2PLACEMENT2D(#8,$);
#10=IFCRECTANGLEPROFILEDEF(.AREA.,$,#9,4000.,200.);\n#11=IFCDIRECTION((0.,0.,1.));
#12=IFCEXTRUDEDAREASOLID(#10,#5,#11,3000.);
#13=IFCSHAPEREPRESENTATION(#6,'Body','SweptSolid',(#12));\n#14=IFCPRODUCTDEFINITIONSHAPE($,$,(#13));
#15=IFCWALL('w',$,'S\\X2\\00FC\\X0\\dwand',$,$,#7,#14,$,$);
#16=IFCBUILDINGSTOREY('s',$,'Ground',$,$,#7,$,$,.ELEMENT.,0.);
#17=IFCRELCONTAINEDINSPATIALSTRUCTURE('r',$,$,$,(#15),#16);
#18=IFCCOLOURRGB($,1.,0.5,0.);\n#19=IFCSURFACESTYLESHADING(#18,0.);
#20=IFCSURFACESTYLE($,.BOTH.,(#19));\n#21=IFCSTYLEDITEM(#12,(#20),$);
ENDSEC;\nEND-ISO-10303-21;\n`;

Deno.test("IFC keeps its tree, names and colours, in metres", async () => {
  const { node, geometry } = await loadFiles({ "a.ifc": IFC });
  const storey = [...descendants(node)].find((each) => each.name === "Ground");
  assert.equal(storey.children[0].name, "Südwand");
  assert.deepEqual(storey.children[0].userData, { type: "IfcWall", globalId: "w" });
  assertClose(colorOf(geometry), [1, HALF, 0, 1], 1e-3);
  assertClose(vertexBounds(node).max, [2, 0.1, 3]);
});

Deno.test("a truncated file of each format is refused before its library starts", async () => {
  const names = `FBX/spider.fbx FBX/cubes_with_names.fbx Collada/duck.dae Collada/duck.zae
    3DS/fels.3ds LWO/LWO2/boxuv.lwo AC/Wuson.ac DXF/wuson.dxf X/test.x X/fromtruespace_bin32.x
    MD2/sydney.md2 3MF/box.3mf IFC/AC14-FZK-Haus.ifc ${SCREW} ${HAMMER}`;
  for (const name of names.split(/\s+/)) {
    for (const share of [0.1, 0.5, 0.9]) {
      const whole = bytesOf(name);
      const part = whole.subarray(0, Math.floor(whole.length * share));
      await assert.rejects(loadFiles({ [`cut.${name.split(".").at(-1)}`]: part }), {
        name: "InputError",
        message: new RegExp(`cut\\.\\w+: byte ${part.length}: the file is cut short: expected`),
      }, `${name} at ${share}`);
    }
  }
});

Deno.test("a library that refuses a file or takes too long gives an error", async () => {
  await assert.rejects(loadFiles({ "a.dae": "<COLLADA><a></COLLADA>" }), {
    name: "InputError",
    message: /a\.dae: the Collada file is damaged/,
  });
  await assert.rejects(loadFiles({ "a.step": "solid" }), /not in the STEP format/);
  await assert.rejects(load(SCREW, "deflection=1e-9 timeLimit=0.5"), /not read after 0.5 s/);
  await assert.rejects(load(SCREW, "deflection=fine"), /deflection: expected a number above 0/);
});

Deno.test("an archive's OBJ is preferred to what a large library would read", async () => {
  const encode = (text) => new TextEncoder().encode(text);
  const zip = zipSync({ "configure.ac": encode("AC_INIT"), "a.obj": encode(TRIANGLE_OBJ) });
  assert.equal(measure((await loadFiles({ "a.zip": zip })).node).triangles, 1);
});

Deno.test("osgconv reads .ive, OpenFlight and VRML, and is named where it is missing", async () => {
  using dir = new TempFolder();
  const obj = dir.write("a.obj", TRIANGLE_OBJ);
  for (const name of ["a b.ive", "a.flt"]) {
    await runOk(["osgconv", obj, dir.file(name)]);
    assert.equal(measure((await load(dir.file(name))).node).triangles, 1, name);
  }
  assert.equal(measure((await load(assimpModel("WRL/Wuson.wrl"))).node).triangles, 3732);
  const cut = bytesOf(dir.file("a b.ive")).subarray(0, 60);
  await assert.rejects(loadFiles({ "cut.ive": cut }), /cut\.ive: osgconv could not read/);
  const { code, stderr } = await run(tessera("info", dir.file("a.flt")), {
    env: { PATH: dir.path },
  });
  assert.equal(code, 2);
  assert.match(stderr, /osgconv, which is not installed/);
});
