/** The files of the page, which are served as they are written. */

const TYPES: Readonly<Record<string, string>> = {
  html: "text/html",
  css: "text/css",
  js: "text/javascript",
  svg: "image/svg+xml",
};

/** The file `name` of the folder `page`, if there is one. */
export async function pageFile(
  name: string | undefined,
  token: string,
): Promise<{ type: string; text: string } | undefined> {
  const extension = /^[a-z_]+\.(html|css|js|svg)$/.exec(name ?? "")?.[1];
  if (!extension) return undefined;
  // `fetch` reads them from wherever this module came from, be it a folder or a server.
  const response = await fetch(new URL(`page/${name}`, import.meta.url)).catch(() => undefined);
  const text = await response?.text();
  if (!response?.ok || !text) return undefined;
  return {
    type: `${TYPES[extension]}; charset=utf-8`,
    text: extension === "html" ? text.replaceAll('="./', `="page/${token}/`) : text,
  };
}

/** All that is shown without the token: a field to type it in. */
export function tokenForm(wasWrong: boolean): string {
  return `<!DOCTYPE html>
<html lang="en">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="dark">
<title>Tessera console</title>
<h1>Tessera console</h1>
<p>${wasWrong ? "That token is wrong, or is from an earlier run. " : ""}Open the address that
Tessera printed when it started, or enter the token at the end of that address.</p>
<form><label>Token <input name="token" type="password" required></label> <button>Open</button></form>
</html>
`;
}
