import { describe } from "vitest";
import { corpus, noCorpus } from "../support/outside";
import { workedLookups } from "../support/worked-lookups";

describe.skipIf(noCorpus("the worked lookups on a student's lab"))("a real student's lab, unchanged", () =>
  workedLookups([corpus("course/reference/topology.yaml")]),
);
