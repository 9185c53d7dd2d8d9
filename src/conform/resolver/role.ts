import { firstStages } from "../first-stages";
import { TIMEOUTS_PER_LOOKUP } from "../lookups";
import type { Role } from "../stage";
import { cacheStages } from "./cache";
import { distrustStages } from "./distrust";
import { ResolverFixture } from "./fixture";
import { walkStages } from "./walk";

export const RESOLVER: Role<ResolverFixture> = {
  keepsState: true,
  prepare: ResolverFixture.prepare,
  stages: (isDns) => [
    ...firstStages<ResolverFixture>(isDns, isDns, TIMEOUTS_PER_LOOKUP),
    ...walkStages(isDns),
    ...cacheStages(isDns),
    ...distrustStages(isDns),
  ],
};
