import type { Problems } from "../problems";

/** Reports a list that is really the page around it, as "Save as" gives it on a code host. Its stray lines would become rules. */
export function refuseWebPage(
  { path, text }: { readonly path: string; readonly text: string },
  problems: Problems,
): boolean {
  const head = text.slice(0, 4096).trimStart();
  const isPage = head.startsWith("<") && /<(!doctype\s+html|html|head|body|meta|title)[\s>]/i.test(head);
  if (isPage)
    problems.error(
      { path, line: 0 },
      "web-page",
      "this is a web page, not the file that it shows; download the raw file",
    );
  return isPage;
}
