import { join } from "node:path";
import { expect, test } from "vitest";
import { z } from "zod";
import { topologySchema } from "../../../src/lab/topology/schema";
import { ROOT } from "../../support/files";

test("the editor's schema is the one that dnslab reads with (vitest -u writes it anew)", async () => {
  await expect(`${JSON.stringify(z.toJSONSchema(topologySchema, { io: "input" }), null, 2)}\n`).toMatchFileSnapshot(
    join(ROOT, "docs/topology.schema.json"),
  );
});
