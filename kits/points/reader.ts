/** Opens LAS, LAZ and COPC files as PointClouds. */
import { InputError } from "../../core/base/errors.ts";
import { quote } from "../../core/base/text.ts";
import type { RangeFile } from "../../core/formats/range_file.ts";
import type { ReadContext } from "../../core/formats/reader_writer.ts";
import type { CloudSource } from "./cloud_source.ts";
import { copcSource } from "./copc_source.ts";
import { chunksOf } from "./las_chunks.ts";
import { readLasHeader } from "./las_header.ts";
import { lasSource } from "./las_source.ts";
import { summarizeLas } from "./las_summary.ts";
import { PointCloud } from "./point_cloud.ts";

const NUMBER_OPTIONS = ["pointScale", "minPointSize", "maxPointSize", "eyeDome"] as const;

/** Reads the header and a few points. The reader's options set the cloud's properties. */
export async function openNode(file: RangeFile, context: ReadContext): Promise<PointCloud> {
  const cloud = new PointCloud(await sourceOf(file, context.warn));
  for (const name of ["colorBy", ...NUMBER_OPTIONS]) {
    const text = context.option(name);
    if (text === undefined) continue;
    try {
      Object.assign(cloud, {
        [name]: name === "colorBy" ? text.toLowerCase() : Number(text || NaN),
      });
    } catch (error) {
      const [expected] = /expected .*(?=, got)/.exec((error as Error).message)!;
      throw new InputError(`${expected}, got ${quote(text)}`, { source: `the option ${name}` });
    }
  }
  return cloud;
}

async function sourceOf(file: RangeFile, warn: (message: string) => void): Promise<CloudSource> {
  const header = await readLasHeader(file);
  if (header.copc) return await copcSource(file, header, header.copc, warn);
  const chunks = await chunksOf(file, header);
  const source = lasSource({
    file,
    header,
    chunks,
    summary: await summarizeLas(file, header, chunks, warn),
  });
  if (source.count < header.count) {
    warn(`the file is cut short: it holds ${source.count} of its ${header.count} points`);
  }
  return source;
}
