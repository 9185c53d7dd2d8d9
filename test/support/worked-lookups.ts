// The course's worked lookups. The shipped lab and a real student's lab must both give them, hop for hop.

import { beforeAll, expect, test } from "vitest";
import { sharedWorkspace } from "./command";

const RESOLVER = "SR-ABCD-XPTO";
const HEADER = /FLAGS = (.*), RESPONSE-CODE = (\d),\nN-VALUES = (\d+), N-AUTHORITIES = (\d+), N-EXTRA-VALUES = (\d+);/;

export function workedLookups(upArguments: string[]) {
  let space: ReturnType<typeof sharedWorkspace>;
  beforeAll(async () => {
    space = sharedWorkspace();
    await space.up(upArguments);
    return space.end;
  });

  const header = async (query: string) =>
    HEADER.exec((await space.run(`query ${query}`)).stdout)
      ?.slice(1)
      .join(",");

  /** From a cold cache: what the client gets, and each reply that a server received on the way. */
  async function cold(query: string) {
    await space.run(`restart ${RESOLVER}`);
    const replies = async () => (await space.run("logs --type RR")).stdout.split("\n").filter(Boolean);
    const before = (await replies()).length;
    const got = await header(query);
    const hops = (await replies())
      .slice(before)
      .map((line) => /^(\S+) .* RR ([\d.]+):\d+ \d+,([^;]*);/.exec(line).slice(1).join(" "));
    return { got, hops };
  }

  test.each([
    ["STp xpto. NS", "A,0,2,2,2"],
    ["STs xpto. NS", "A,0,2,2,2"],
    ["SP-XPTO abcd.xpto. NS", "A,0,3,3,3"],
    ["SS-XPTO abcd.xpto. NS", "A,0,3,3,3"],
    ["SP-ABCD-XPTO abcd.xpto. NS", "A,0,3,3,3"],
    ["10.0.9.10 abcd.xpto. NS", "A,0,3,3,3"],
    ["@ssb-abcd-xpto abcd.xpto. NS --no-debug", "A,0,3,3,3"],
  ])("query %s gives %s", async (query, expected) => {
    expect(await header(query)).toBe(expected);
  });

  test("dcba.otpx. MX goes to a root, a top-level and a domain server", async () => {
    expect(await cold("dcba.otpx. MX")).toEqual({
      got: ",0,3,3,6",
      hops: [`${RESOLVER} 10.0.0.10 A,2,0,4,4`, `${RESOLVER} 10.0.3.11 A,1,0,5,5`, `${RESOLVER} 10.0.9.11 A,0,3,3,6`],
    });
  });

  test("abcd.xpto. MX goes straight to a DD server", async () => {
    expect(await cold("abcd.xpto. MX")).toEqual({ got: ",0,3,3,6", hops: [`${RESOLVER} 10.0.8.10 A,0,3,3,6`] });
  });

  test("a reverse lookup walks the reverse tree", async () => {
    expect(await cold("10.8.0.10.in-addr.reverse. PTR")).toEqual({
      got: ",0,1,1,1",
      hops: [
        `${RESOLVER} 10.0.11.10 A,2,0,2,2`,
        `${RESOLVER} 10.0.11.11 A,2,0,2,2`,
        `${RESOLVER} 10.0.11.12 A,0,1,1,1`,
      ],
    });
    expect((await space.run("query -x 10.0.8.10 --short")).stdout).toBe("axsp.abcd.xpto.\n");
  });

  test("with R the question travels down the tree and the answer comes back the same way", async () => {
    const { got, hops } = await cold("dcba.otpx. MX -r");
    expect(got).toBe("R,0,3,3,6");
    expect(hops.sort()).toEqual([
      `${RESOLVER} 10.0.0.10 R,0,3,3,6`,
      "SS-OTPX 10.0.9.11 R+A,0,3,3,6",
      "STp 10.0.3.11 R,0,3,3,6",
    ]);
  });
}
