import { defineConfig } from "vitest/config";

// Tests that start real labs share loopback's addresses, so their files run one after another.
const real = (name, groupOrder, folders = name) => ({
  test: {
    name,
    include: [`test/${folders}/**/*.test.ts`],
    fileParallelism: false,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 20_000 } },
    sequence: { groupOrder },
  },
});

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/e2e/**", "test/interop/**", "test/released/**", "test/browser/**"],
          testTimeout: 60_000,
          isolate: false,
        },
      },
      real("e2e", 1, "{e2e,released}"),
      real("interop", 2),
      real("browser", 3),
    ],
  },
});
