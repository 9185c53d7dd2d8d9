import { firstStages } from "../first-stages";
import type { Role } from "../stage";
import { lookupStages, recordStages } from "./answers";
import { type AuthorityFixture, prepareAuthority } from "./fixture";
import { clientsStage, junkStage } from "./robustness";
import { transferStage } from "./transfer";
import { EDNS_STAGE, TCP_STAGE } from "./transport";

export const AUTHORITY: Role<AuthorityFixture> = {
  // It also takes TCP connections, after which a program that lacks SO_REUSEADDR cannot bind its port for a minute.
  keepsState: false,
  prepare: prepareAuthority,
  stages: (isDns) => [
    ...firstStages<AuthorityFixture>(isDns, false),
    ...recordStages(isDns),
    ...lookupStages(isDns),
    isDns && EDNS_STAGE,
    isDns && TCP_STAGE,
    junkStage(isDns),
    clientsStage(isDns),
    transferStage(isDns),
  ],
};
