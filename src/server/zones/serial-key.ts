/** What a lab remembers a zone's serial by. Two views may each have a zone of the same name. */
export const serialKey = (origin: string, view: string | undefined): string =>
  view === undefined ? origin : `${origin} ${view}`;
