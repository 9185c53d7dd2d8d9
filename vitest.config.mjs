import { defineConfig } from "vitest/config";

// Tests that start real labs share loopback's addresses, so their files run one after another.
const real = (name, groupOrder) => ({
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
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
          exclude: ["test/e2e/**", "test/interop/**"],
          testTimeout: 60_000,
          isolate: false,
        },
      },
      real("e2e", 1),
      real("interop", 2),
    ],
  },
});
