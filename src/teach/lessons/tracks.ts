// The order in which the shipped lessons are meant to be taken. A lesson's number only says when it was added.

export interface Track {
  readonly title: string;
  readonly lessons: readonly string[];
}

const track = (title: string, names: string): Track => ({ title, lessons: names.split(" ") });

export const TRACKS: readonly Track[] = [
  track(
    "Basics",
    "open-a-site reading-dig be-the-resolver caching negative-caching aliases mail wildcards several-addresses packet udp-and-tcp",
  ),
  track("Running a domain", "write-a-zone delegate add-a-secondary move-a-site glue debug-a-domain dynamic-update"),
  track("BIND's configs", "bind-secondary open-resolver split-horizon"),
  track("The course's protocol", "first-lookup iterative-recursive zone-transfer expiry reverse"),
  track("DNSSEC", "signatures broken-chain key-rollover"),
  track("Attacks and privacy", "poisoning exposure privacy"),
  track("Filtering and mDNS", "blocking service-discovery"),
];

export const COURSE: readonly string[] = TRACKS.flatMap(({ lessons }) => lessons);

export const lessonAfter = (name: string): string | undefined =>
  COURSE.includes(name) ? COURSE[COURSE.indexOf(name) + 1] : undefined;
