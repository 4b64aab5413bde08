/** The real `slave` command, with a display that draws nothing. */
import { run } from "../../../app/commands/slave.ts";
import { ReplicaDisplay } from "./replica_display.ts";

await run(Deno.args, ({ node }) => new ReplicaDisplay(node));
