import { describe } from "vitest";
import { workedLookups } from "../support/worked-lookups";

describe("the shipped course lab", () => workedLookups([]));
describe("the course lab in one process, with a port for each server", () =>
  workedLookups(["--single-process", "--network", "ports"]));
