/**
 * The compatibility profile, written in GLSL. Only what a shader names is compiled with it. The
 * `osg_gl` functions are those of `natives.ts`.
 */

const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

function matrix(name: string, value: string, index = ""): string {
  const [size, at] = index ? ["[8]", "[i]"] : ["", ""];
  const of = (form: string): string =>
    index ? `mat4[8](${range(8).map((i) => form.replace("[i]", `[${i}]`))})` : form;
  return `${value && `mat4 ${name} = ${value};`}
    mat4 ${name}Inverse${size} = ${of(`inverse(${name}${at})`)};
    mat4 ${name}Transpose${size} = ${of(`transpose(${name}${at})`)};
    mat4 ${name}InverseTranspose${size} = ${of(`transpose(inverse(${name}${at}))`)};`;
}

const side = (name: string): string => `
  uniform gl_MaterialParameters gl_${name}Material;
  gl_LightModelProducts gl_${name}LightModelProduct = gl_LightModelProducts(
    gl_${name}Material.emission + gl_${name}Material.ambient * gl_LightModel.ambient);
  gl_LightProducts gl_${name}LightProduct[8] = gl_LightProducts[8](${
  range(8).map((i) => `osg_products(gl_${name}Material, ${i})`)
});`;

/** For each sampler: the size of its coordinates, of its `textureSize`, and its texture's type. */
export const SAMPLERS: Readonly<Record<string, readonly [number, number, string]>> = {
  "1D": [1, 1, "Texture1D"],
  "2D": [2, 2, "Texture2D"],
  "3D": [3, 3, "Texture3D"],
  "Cube": [3, 2, "TextureCubeMap"],
  "2DRect": [2, 2, "TextureRectangle"],
  "2DArray": [3, 3, "Texture2DArray"],
};

/**
 * A sampler is a struct that holds its unit, so it can be passed about as GLSL allows. The compiler
 * tells such structs apart by the name of their member.
 */
function sampling(kind: string, isShadow: boolean): string {
  const [n, sizes] = SAMPLERS[kind], type = `sampler${kind}${isShadow ? "Shadow" : ""}`;
  const vec = (size: number): string => size === 1 ? "float" : `vec${size}`;
  const ivec = (size: number): string => size === 1 ? "int" : `ivec${size}`;
  const wide = (value: string): string => `vec3(${value}${", 0.0".repeat(3 - n)})`;
  const given = isShadow ? Math.max(n + 1, 3) : n;
  const size = (lod: string): string => `osg_glSize${kind}_of(s.unitOf${type}, ${lod})`;
  const out = [`struct ${type} { int unitOf${type}; };
    ${ivec(sizes)} textureSize(${type} s${kind === "2DRect" ? "" : ", int l"}) {
      return ${size(kind === "2DRect" ? "0" : "l")}.${"xyz".slice(0, sizes)}; }`];
  const isFlat = kind !== "Cube" && kind !== "2DArray";
  const projections = isFlat ? new Set([Math.min(given + 1, 4), 4]) : [];
  const zero = "vec3(0.0), vec3(0.0)";
  for (
    const [proj, count] of [["", given], ...[...projections].map((m) => ["Proj", m])] as [
      string,
      number,
    ][]
  ) {
    const part = (letters: string): string =>
      count === 1 ? "p" : `p.${letters}${proj && ` / p.${"xyzw"[count - 1]}`}`;
    for (const offset of isFlat ? ["", "Offset"] : [""]) {
      const o = offset && `, ${ivec(n)} o`;
      const shift = offset &&
        ` + ${wide(`${vec(n)}(o)`)}${kind === "2DRect" ? "" : ` / vec3(${size("0")})`}`;
      for (
        const [how, parameters, rest] of [
          ["", o, `0, 0.0, ${zero}`],
          ["", `${o}, float l`, `0, l, ${zero}`],
          ["Lod", `, float l${o}`, `1, l, ${zero}`],
          ["Grad", `, ${vec(n)} x, ${vec(n)} y${o}`, `2, 0.0, ${wide("x")}, ${wide("y")}`],
        ]
      ) {
        const texel = `osg_glRead${kind}_at(s.unitOf${type}, ${
          wide(part("xyz".slice(0, n)))
        }${shift}, ${rest})`;
        const value = isShadow ? `step(${part("xyzw"[given - 1])}, ${texel}.r)` : texel;
        const head = `(${type} s, ${vec(count)} p${parameters})`;
        out.push(
          `${
            isShadow ? "float" : "vec4"
          } texture${proj}${how}${offset}${head} { return ${value}; }`,
        );
        if (offset) continue;
        out.push(`vec4 ${isShadow ? "shadow" : "texture"}${kind}${proj}${how}${head} {
          return ${isShadow ? `vec4(vec3(${value}), 1.0)` : value}; }`);
      }
    }
  }
  if (!isShadow && kind !== "Cube") {
    const isRect = kind === "2DRect", l = isRect ? "0" : "l";
    for (const name of ["texelFetch", `texelFetch${kind}`]) {
      out.push(`vec4 ${name}(${type} s, ${ivec(n)} p${isRect ? "" : ", int l"}) {
        return osg_glRead${kind}_at(s.unitOf${type}, ${
        wide(`${vec(n)}(p)`)
      }, 3, float(${l}), ${zero}); }`);
    }
  }
  return out.join("\n");
}

/** The declarations of a sampler type and its functions, or nothing for any other word. */
export function samplerLibrary(type: string): string {
  const [, kind, shadow] = /^sampler(\w+?)(Shadow)?$/.exec(type) ?? [];
  return Object.hasOwn(SAMPLERS, kind) ? sampling(kind, !!shadow) : "";
}

const FLOATS = ["float", "vec2", "vec3", "vec4"];

const COMMON = `
  const int gl_MaxLights = 8, gl_MaxTextureCoords = 8, gl_MaxTextureUnits = 8,
    gl_MaxTextureImageUnits = 8, gl_MaxClipPlanes = 6, gl_MaxDrawBuffers = 1;
  struct gl_MaterialParameters { vec4 emission, ambient, diffuse, specular; float shininess; };
  struct gl_LightModelParameters { vec4 ambient; };
  struct gl_LightModelProducts { vec4 sceneColor; };
  struct gl_LightProducts { vec4 ambient, diffuse, specular; };
  struct gl_FogParameters { vec4 color; float density, start, end, scale; };
  struct gl_DepthRangeParameters { float near, far, diff; };
  struct gl_PointParameters { float size, sizeMin, sizeMax, distanceConstantAttenuation,
    distanceLinearAttenuation, distanceQuadraticAttenuation; };
  struct gl_LightSourceParameters {
    vec4 ambient, diffuse, specular, position, halfVector; vec3 spotDirection;
    float spotExponent, spotCutoff, spotCosCutoff;
    float constantAttenuation, linearAttenuation, quadraticAttenuation; };
  gl_LightSourceParameters osg_lightSource(int i) {
    vec4 p = osg_glLight(i, 3), spot = osg_glLight(i, 4), f = osg_glLight(i, 5);
    return gl_LightSourceParameters(osg_glLight(i, 0), osg_glLight(i, 1), osg_glLight(i, 2), p,
      vec4(normalize(normalize(p.xyz + vec3(0.0, 0.0, 1e-15)) + vec3(0.0, 0.0, 1.0)), 1.0), spot.xyz,
      f.w, spot.w <= -1.0 ? 180.0 : degrees(acos(spot.w)), spot.w, f.x, f.y, f.z); }
  gl_LightProducts osg_products(gl_MaterialParameters m, int i) {
    return gl_LightProducts(m.ambient * osg_glLight(i, 0), m.diffuse * osg_glLight(i, 1),
      m.specular * osg_glLight(i, 2)); }
  gl_LightSourceParameters gl_LightSource[8] =
    gl_LightSourceParameters[8](${range(8).map((i) => `osg_lightSource(${i})`)});
  uniform gl_LightModelParameters gl_LightModel;
  uniform gl_FogParameters gl_Fog;
  uniform gl_PointParameters gl_Point;
  uniform mat4 gl_TextureMatrix[8];
  uniform vec4 ${[..."STRQ"].map((axis) => `gl_ObjectPlane${axis}[8]`)};
  ${
  [..."STRQ"].map((axis, part) =>
    `vec4 gl_EyePlane${axis}[8] = vec4[8](${range(8).map((i) => `osg_glEyePlane(${i}, ${part})`)});`
  ).join("\n")
}
  gl_DepthRangeParameters gl_DepthRange = gl_DepthRangeParameters(0.0, 1.0, 1.0);
  ${side("Front")} ${side("Back")}
  ${matrix("gl_ProjectionMatrix", "osg_glProjection()")}
  ${matrix("gl_ModelViewMatrix", "")}
  ${matrix("gl_ModelViewProjectionMatrix", "gl_ProjectionMatrix * gl_ModelViewMatrix")}
  ${matrix("gl_TextureMatrix", "", "i")}
  mat4 osg_ViewMatrix = osg_glView(), osg_ViewMatrixInverse = osg_glViewInverse();
  float osg_FrameTime = osg_glTimes().x, osg_DeltaFrameTime = osg_glTimes().y,
    osg_SimulationTime = osg_glTimes().z, osg_DeltaSimulationTime = osg_glTimes().w;
  int osg_FrameNumber = osg_glFrame();
  vec2 osg_CanvasSize = osg_glCanvas();
  ${
  ["ModelView", "ModelViewProjection", "Projection"]
    .map((name) => `mat4 osg_${name}Matrix = gl_${name}Matrix;`).join("\n")
}
  mat3 osg_NormalMatrix = gl_NormalMatrix;
  ${
  FLOATS.map((type) => `${type} modf(${type} x, out ${type} i) { i = trunc(x); return x - i; }`)
    .join("")
}
  ${
  [2, 3, 4].map((n) =>
    `mat${n} matrixCompMult(mat${n} a, mat${n} b) {
    return mat${n}(${range(n).map((i) => `a[${i}] * b[${i}]`)}); }
    mat${n} outerProduct(vec${n} a, vec${n} b) { return mat${n}(${
      range(n).map((i) => `a * b[${i}]`)
    }); }`
  ).join("")
}
  vec4 gl_TexCoord[8];`;

const INPUTS = ["Vertex", "Color", ...range(8).map((unit) => `MultiTexCoord${unit}`)];

/** What each stage can name without declaring it. */
export const BUILT_INS = {
  VERTEX: `${COMMON}
    mat4 gl_ModelViewMatrix = osg_glModelView();
    mat3 gl_NormalMatrix = osg_glNormalMatrix();
    ${
    INPUTS.map((name) => `vec4 gl_${name} = osg_gl${name}_in(), osg_${name} = gl_${name};`).join(
      "\n",
    )
  }
    vec3 gl_Normal = osg_glNormal_in(), osg_Normal = gl_Normal;
    int gl_InstanceID = osg_glInstance();
    float gl_FogCoord, gl_PointSize, gl_FogFragCoord;
    vec4 gl_SecondaryColor, gl_Position, gl_ClipVertex, gl_FrontColor, gl_BackColor,
      gl_FrontSecondaryColor, gl_BackSecondaryColor;
    vec4 ftransform() { return gl_ProjectionMatrix * (gl_ModelViewMatrix * gl_Vertex); }`,
  FRAGMENT: `${COMMON}
    varying mat4 gl_ModelViewMatrix;
    varying mat3 gl_NormalMatrix;
    varying float gl_FogFragCoord = osg_glEyeDepth();
    vec4 gl_Color = osg_glShade(), gl_SecondaryColor = osg_glHighlight();
    vec4 gl_FragCoord = osg_glFragCoord(), gl_FragColor, gl_FragData[8];
    vec2 gl_PointCoord = osg_glPointCoord();
    bool gl_FrontFacing = osg_glFront();
    ${
    FLOATS
      .map((type) => `${type} dFdy(${type} p) { return osg_glUp() * dFdyFine(p); }`).join("\n")
  }`,
};
