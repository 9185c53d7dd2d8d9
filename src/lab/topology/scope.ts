// Every server's process loads this, so it must not bring in the topology's reader and its libraries.

import { FileScope } from "../../runtime/file-scope";
import type { Files } from "../../runtime/files";
import { withGenerated } from "../../runtime/generated-files";
import type { Topology } from "./topology";

/** Where a lab's servers find their files. */
export const scopeOf = (files: Files, { root, generated }: Pick<Topology, "root" | "generated">): FileScope =>
  new FileScope(withGenerated(files, generated), root);
