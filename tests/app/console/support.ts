import assert from "node:assert/strict";
import { join } from "node:path";
import { ROOT, Running } from "../../support/process.ts";

export const TOKEN = "a-token-for-the-tests";

/** `tessera view --console` as a user starts it, and so with the `view` task's permissions. */
export class Wall extends Running {
  url;

  static async start(args, { address = "0", env = { TESSERA_CONSOLE_TOKEN: TOKEN } } = {}) {
    const flags = ["--headless", "--run-max-frame-rate", "10", "--console", address];
    const wall = new Wall([join(ROOT, "tessera"), "view", ...args, ...flags], {
      env: { TESSERA_NO_PACKAGES: "1", ...env },
    });
    try {
      wall.url = new URL((await wall.output(/^Console: (\S+)\n/))[1]);
      await wall.reaches("all nodes to run", (state) => state.nodes.every(isRunning));
    } catch (error) {
      await wall[Symbol.asyncDispose]();
      throw error;
    }
    return wall;
  }

  fetch(name, body) {
    return fetch(new URL(`/api/${name}`, this.url), {
      method: body ? "POST" : "GET",
      headers: { Authorization: `Bearer ${this.url.searchParams.get("token")}` },
      body: body && JSON.stringify(body),
    });
  }

  /** A GET, or with a body a POST, that must succeed. */
  async call(name, body) {
    const response = await this.fetch(name, body);
    const answer = await response.json();
    assert.equal(response.status, 200, answer.error);
    return answer;
  }

  async refuses(name, body, status, message) {
    const response = await this.fetch(name, body);
    const answer = await response.json();
    assert.equal(response.status, status, answer.error);
    assert.match(answer.error, message);
    return answer;
  }

  reaches(what, test) {
    return this.until(what, async () => {
      const state = await this.call("state");
      return await test(state) && state;
    }, { interval: 150 });
  }

  /** Waits until the thumbnails, by window, pass a test. */
  shows(what, test) {
    return this.until(what, async () => {
      const bytes = await (await this.fetch("thumbnails")).bytes();
      let at = bytes.indexOf(10) + 1;
      const pictures = Object.fromEntries(
        JSON.parse(new TextDecoder().decode(bytes.subarray(0, at))).map((header) => {
          const data = bytes.subarray(at, at += 4 * header.width * header.height);
          return [header.window, { ...header, data }];
        }),
      );
      return test(pictures) && pictures;
    }, { interval: 300 });
  }
}

export const isRunning = ({ state }) => state === "running";

/** A config's entry for a node with one small window, the `column`th of a row. */
export function tile(name, window, column) {
  const x = column - 1.5;
  const plane = {
    lowerLeft: [x, -0.3, -2],
    lowerRight: [x + 1, -0.3, -2],
    upperLeft: [x, 0.3, -2],
  };
  return { name, windows: [{ name: window, width: 100, height: 60, viewports: [{ plane }] }] };
}

export const TRIANGLE = "v -3 -1 0\nv 3 -1 0\nv 0 1 0\nf 1 2 3\n";
