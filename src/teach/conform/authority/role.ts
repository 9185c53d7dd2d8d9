import { firstStages } from "../first-stages";
import type { Role } from "../stage";
import { lookupStages, recordStages } from "./answers";
import { clientsStage, junkStage } from "./robustness";
import { transferStage } from "./transfer";
import { EDNS_STAGE, TCP_STAGE } from "./transport";
import { type AuthorityScene, prepareAuthority } from "./zone";

export const AUTHORITY: Role<AuthorityScene> = {
  prepare: prepareAuthority,
  stages: (isDns) => [
    ...firstStages<AuthorityScene>(isDns, false),
    ...recordStages(isDns),
    ...lookupStages(isDns),
    isDns && EDNS_STAGE,
    isDns && TCP_STAGE,
    junkStage(isDns),
    clientsStage(isDns),
    transferStage(isDns),
  ],
};
