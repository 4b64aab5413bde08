/** Older tilesets keep their colours only in KHR_techniques_webgl, whose shaders are not run. */

const DIFFUSE = /diffuse|^(u_)?tex(ture)?0?$/i;

/** Gives materials that have nothing else their technique's diffuse value. It edits unchecked JSON. */
export function adoptTechniqueColors(json: unknown): unknown {
  const { materials } = Object(json);
  for (const material of Array.isArray(materials) ? materials : []) {
    const values = material?.extensions?.KHR_techniques_webgl?.values;
    if (!values || material.pbrMetallicRoughness) continue;
    const diffuse = values[Object.keys(values).find((name) => DIFFUSE.test(name)) ?? ""];
    material.pbrMetallicRoughness = {
      metallicFactor: 0,
      ...diffuse?.index !== undefined && { baseColorTexture: diffuse },
      ...Array.isArray(diffuse) && diffuse.length === 4 && { baseColorFactor: diffuse },
    };
  }
  return json;
}
