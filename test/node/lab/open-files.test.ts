import { expect, onTestFinished, test, vi } from "vitest";
import { withinLimit } from "../../../src/node/lab/open-files";
import { nodeLabPlatform } from "../../../src/node/lab/platform";

function fitted(servers: number, limit: number) {
  const spy = vi.spyOn(process.report, "getReport").mockReturnValue({ userLimits: { open_files: { soft: limit } } });
  onTestFinished(() => spy.mockRestore());
  return withinLimit(nodeLabPlatform, { path: "lab.yaml", servers: new Array(servers) });
}

test("a lab that fits keeps the system's sockets, and one that cannot is refused", () => {
  expect(fitted(100, 1000)).toEqual({ platform: nodeLabPlatform, warnings: [] });
  expect(() => fitted(600, 1024)).toThrow("600 servers need 1100; raise the limit with ulimit -n");
});

test("between the two, the servers' TCP stays inside the process, with a warning", async () => {
  const { platform, warnings } = fitted(200, 1024);
  expect(warnings).toMatchObject([{ code: "few-open-files", message: expect.stringContaining("ulimit -n 1500") }]);
  const [server, client] = [
    { address: "127.9.9.9", port: 15_300 },
    { address: "127.9.9.8", port: 0 },
  ];
  const listener = await platform.sockets.listen(server, (socket) => void socket.write("hello"));
  expect(await (await platform.sockets.connect(server, client, 5000)).read()).toBe("hello");
  await expect(nodeLabPlatform.sockets.connect(server, client, 5000)).rejects.toMatchObject({ code: "ECONNREFUSED" });
  await listener.close();
});
