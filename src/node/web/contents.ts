// Gathers the labs and lessons that a page carries.

import { UserError } from "../../formats/problems";
import { labFiles } from "../../lab/topology/copy";
import type { Topology } from "../../lab/topology/topology";
import { dirname, join, stem } from "../../runtime/paths";
import { PUZZLE_FILE } from "../../teach/puzzles/puzzle";
import type { PackedLab, PageContents } from "../../views/page/contents";
import { nodeFiles } from "../files";
import { loadTopology, shippedLabs, shippedPath } from "../shipped";
import { lessonFiles, loadLesson, shippedLessons } from "../teach/lessons";

export function packLab(topology: Topology): PackedLab {
  const { name, description, servers } = topology;
  const foreign = servers.find(({ program }) => program.kind === "command");
  if (foreign)
    throw new UserError(
      `${foreign.name} is a program of its own, which cannot run in a browser; give it a config, or leave out --export`,
    );
  const files = labFiles(nodeFiles, topology, name);
  const puzzle = join(dirname(topology.path), PUZZLE_FILE);
  if (nodeFiles.stat(puzzle)) files.set(PUZZLE_FILE, nodeFiles.read(puzzle));
  return { name, description, files: Object.fromEntries(files) };
}

/** The user's own lab and lessons come first, and the shipped ones after them. */
export function pageContents(own: { live?: string; lab?: PackedLab; lessons?: readonly string[] }): PageContents {
  const shipped = shippedLabs().filter((name) => name !== own.lab?.name);
  const wanted = [...(own.lessons ?? []).map((path) => ({ name: stem(path), path })), ...shippedLessons()];
  const lessons = wanted
    .filter(({ name }, i) => wanted.findIndex((other) => other.name === name) === i)
    .map(({ name, path }) => ({ name, lesson: loadLesson(path) }));
  const byLab = new Map(lessons.map(({ lesson }) => [lesson.lab, lesson]));
  return {
    live: own.live,
    labs: [...(own.lab ? [own.lab] : []), ...shipped.map((name) => packLab(loadTopology(shippedPath(name))))],
    lessons: lessons.map(({ name, lesson }) => ({
      name,
      number: shippedLessons().findIndex((each) => each.name === name) + 1 || undefined,
      // Its path on this machine is nobody else's business.
      lesson: { ...lesson, lab: stem(lesson.lab) },
      lab: [...byLab.keys()].indexOf(lesson.lab),
    })),
    lessonLabs: [...byLab.values()].map((lesson) => Object.fromEntries(lessonFiles(lesson).entries())),
  };
}
