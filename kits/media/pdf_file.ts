/** The pages of a PDF file, drawn by PDFium a tile at a time, so that they stay sharp in a zoom. */
import { setImmediate } from "node:timers/promises";
import { init, type WrappedPdfiumModule } from "@embedpdf/pdfium";
import { InputError } from "../../core/base/errors.ts";
import { type RangeFile, readRange } from "../../core/formats/range_file.ts";
import { halved, type PictureFile, type Pyramid } from "./pyramid.ts";

/** The pixels along a page's longer side, at the finest level. */
const PAGE_PIXELS = 2 ** 15;
const LARGEST_FILE = 2 ** 30;
const PASSWORD_ERROR = 4;
/** PDFium's flags: draw annotations, and write red first. */
const [ANNOTATIONS, RED_FIRST] = [0x01, 0x10];

/** Each file has a PDFium of its own, whose memory goes with it. */
async function startPdfium(): Promise<WrappedPdfiumModule> {
  const wasmBinary = await Deno.readFile(
    new URL(import.meta.resolve("@embedpdf/pdfium/pdfium.wasm")),
  );
  const pdf = await init({ wasmBinary: wasmBinary.buffer });
  pdf.PDFiumExt_Init();
  return pdf;
}

/** Opens a document, which is held in memory. */
export async function openPdf(file: RangeFile): Promise<PictureFile> {
  const refuse = (reason: string) => new InputError(reason, { source: file.location });
  if (file.size > LARGEST_FILE) throw refuse("expected a PDF file of at most 1 GB");
  const [pdf, bytes] = await Promise.all([startPdfium(), readRange(file, 0, file.size)]);
  const heap = (): Uint8Array => (pdf.pdfium as unknown as { HEAPU8: Uint8Array }).HEAPU8;
  const address = pdf.pdfium.wasmExports.malloc(bytes.length);
  heap().set(bytes, address);
  const document = pdf.FPDF_LoadMemDocument(address, bytes.length, "");
  if (!document && pdf.FPDF_GetLastError() === PASSWORD_ERROR) throw refuse("it needs a password");
  const pageCount = document && pdf.FPDF_GetPageCount(document);
  if (pageCount < 1) throw refuse("not a PDF file, or a damaged one");

  let open = { index: -1, handle: 0 },
    queue: Promise<Uint8Array> = Promise.resolve(new Uint8Array(0));
  function handleOf(index: number): number {
    if (open.index !== index) {
      if (open.handle) pdf.FPDF_ClosePage(open.handle);
      open = { index, handle: pdf.FPDF_LoadPage(document, index) };
    }
    if (!open.handle) throw refuse(`page ${index + 1} is damaged`);
    return open.handle;
  }

  function page(index: number): Pyramid {
    const points = [
      pdf.FPDF_GetPageWidthF(handleOf(index)),
      pdf.FPDF_GetPageHeightF(handleOf(index)),
    ];
    // Multiples of 128 halve without a remainder down to the top level.
    const [width, height] = points.map((side) =>
      128 * Math.max(1, Math.round(side / Math.max(...points) * PAGE_PIXELS / 128))
    );
    const sizeOf = (level: number) => halved(width, height, level);
    const draw = (level: number, [x, y, across, down]: readonly number[]): Uint8Array => {
      const handle = handleOf(index), bitmap = pdf.FPDFBitmap_Create(across, down, 1);
      pdf.FPDFBitmap_FillRect(bitmap, 0, 0, across, down, 0xffffffff);
      pdf.FPDF_RenderPageBitmap(
        bitmap,
        handle,
        -x,
        -y,
        ...sizeOf(level),
        0,
        ANNOTATIONS | RED_FIRST,
      );
      const start = pdf.FPDFBitmap_GetBuffer(bitmap);
      const pixels = heap().slice(start, start + 4 * across * down);
      pdf.FPDFBitmap_Destroy(bitmap);
      return pixels;
    };
    // Frames get their turn between tiles.
    const read: Pyramid["read"] = (level, region) =>
      queue = queue.catch(() => {}).then(() => setImmediate()).then(() => draw(level, region));
    return { width, height, hasAlpha: false, sizeOf, read };
  }
  return { pageCount, page };
}
