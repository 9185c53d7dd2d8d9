import { firstStages } from "../first-stages";
import { TIMEOUTS_PER_LOOKUP } from "../lookups";
import type { Role } from "../stage";
import { cacheStages } from "./cache";
import { distrustStages } from "./distrust";
import { Hierarchy } from "./hierarchy";
import { walkStages } from "./walk";

export const RESOLVER: Role<Hierarchy> = {
  prepare: Hierarchy.prepare,
  stages: (isDns) => [
    ...firstStages<Hierarchy>(isDns, isDns, TIMEOUTS_PER_LOOKUP),
    ...walkStages(isDns),
    ...cacheStages(isDns),
    ...distrustStages(isDns),
  ],
};
